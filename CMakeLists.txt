cmake_minimum_required(VERSION 3.18)
project(vi2c VERSION 0.1.0 LANGUAGES C)

option(VI2C_TESTS "Build the tests and benchmarks" OFF)
option(VI2C_WERROR "Treat warnings as errors" OFF)
option(VI2C_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE VI2C_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wformat=2 -Wvla
                    -Wstrict-prototypes -Wmissing-prototypes -Wno-missing-field-initializers)
if(VI2C_WERROR)
  add_compile_options(-Werror)
endif()

# AddressSanitizer must be first in a process, and the preloaded library is loaded into programs
# that lack it. So a target can opt out of that one, and the tests link the library's code instead.
if(VI2C_SANITIZE)
  set(address $<$<NOT:$<BOOL:$<TARGET_PROPERTY:NO_ASAN>>>:-fsanitize=address>)
  add_compile_options(${address} -fsanitize=undefined,float-cast-overflow
                      -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(${address} -fsanitize=undefined)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(EVENT REQUIRED IMPORTED_TARGET libevent_core libevent_extra)
pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)
pkg_check_modules(SECCOMP REQUIRED IMPORTED_TARGET libseccomp)
pkg_check_modules(USB REQUIRED IMPORTED_TARGET libusb-1.0)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)

# Sets `variable` to the C files in the given folders.
function(sources_in variable)
  list(TRANSFORM ARGN APPEND /*.c)
  file(GLOB found CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${found} PARENT_SCOPE)
endfunction()

sources_in(proto_sources proto)
add_library(proto STATIC ${proto_sources})

sources_in(devices_sources devices devices/*)
add_library(devices OBJECT ${devices_sources})
target_link_libraries(devices PUBLIC m)

# Pixel loops are vectorised in every kind of build, and give the same bits on every processor.
sources_in(pixel_sources devices/video daemon/media)
set_source_files_properties(${pixel_sources} PROPERTIES COMPILE_OPTIONS "-O3;-ffp-contract=off")
if(CMAKE_SYSTEM_PROCESSOR MATCHES x86_64)
  set_property(SOURCE devices/video/kernels_avx2.c APPEND PROPERTY COMPILE_OPTIONS -mavx2)
endif()
add_library(vi2c-devices SHARED)
target_link_libraries(vi2c-devices PRIVATE devices)

sources_in(daemon_sources daemon daemon/*)
list(FILTER daemon_sources EXCLUDE REGEX "/daemon/main\\.c$")
add_library(daemon STATIC ${daemon_sources} $<TARGET_OBJECTS:devices>)
target_link_libraries(daemon PUBLIC proto PkgConfig::EVENT PkgConfig::INIH PkgConfig::JANSSON
                      PkgConfig::PNG PkgConfig::USB PkgConfig::ZLIB Threads::Threads m)
file(GLOB page CONFIGURE_DEPENDS daemon/web/page/*.*)
set_source_files_properties(daemon/web/assets.c PROPERTIES OBJECT_DEPENDS "${page}"
                            COMPILE_DEFINITIONS VI2C_PAGE_FOLDER="${PROJECT_SOURCE_DIR}/daemon/web/page")
add_executable(vi2cd daemon/main.c)
target_link_libraries(vi2cd daemon)

sources_in(client_sources client/lib)
add_library(client OBJECT ${client_sources})
add_library(libvi2c SHARED)
target_link_libraries(libvi2c PRIVATE client proto)
set_target_properties(libvi2c PROPERTIES OUTPUT_NAME vi2c)
set_target_properties(libvi2c vi2c-devices PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

sources_in(i2cdev_sources client/i2cdev)
add_library(i2cdev STATIC ${i2cdev_sources})

sources_in(preload_sources client/preload)
add_library(vi2c-preload MODULE ${preload_sources})
if(VI2C_SANITIZE)
  target_sources(vi2c-preload PRIVATE ${i2cdev_sources} ${client_sources} ${proto_sources})
else()
  target_link_libraries(vi2c-preload PRIVATE i2cdev client proto)
endif()
target_link_libraries(vi2c-preload PRIVATE ${CMAKE_DL_LIBS})
target_link_options(vi2c-preload PRIVATE -Wl,-z,defs
                    -Wl,--version-script=${PROJECT_SOURCE_DIR}/client/preload/exports.map)
set_target_properties(vi2c-preload PROPERTIES NO_ASAN ON
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/vi2c)

sources_in(cli_sources client/cli client/script client/trap)
add_executable(vi2c ${cli_sources})
target_compile_definitions(vi2c PRIVATE VI2C_PRELOAD_FROM_BIN="../lib/vi2c/libvi2c-preload.so")
target_link_libraries(vi2c client i2cdev proto PkgConfig::JANSSON PkgConfig::SECCOMP Threads::Threads)
add_dependencies(vi2c vi2cd vi2c-preload)

add_subdirectory(examples)

# vi2c finds the suite by its path from bin/, in the build tree as in an installed one.
file(GLOB suite CONFIGURE_DEPENDS tests/conformance/*.i2c)
foreach(script ${suite})
  get_filename_component(name ${script} NAME)
  configure_file(${script} share/vi2c/conformance/${name} COPYONLY)
endforeach()

install(TARGETS vi2c vi2cd DESTINATION bin)
install(TARGETS vi2c-preload DESTINATION lib/vi2c)
install(FILES ${suite} DESTINATION share/vi2c/conformance)

if(VI2C_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
