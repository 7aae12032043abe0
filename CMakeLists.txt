cmake_minimum_required(VERSION 3.18)
project(vi2c VERSION 0.1.0 DESCRIPTION "Video chips on a virtual I2C bus" LANGUAGES C)

option(VI2C_TESTS "Build the tests and benchmarks" OFF)
option(VI2C_LIBC_ONLY "Build only the libraries and examples, which need nothing but libc" OFF)
option(VI2C_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# vi2c finds its other files by their paths from itself, so the build tree is laid out as an
# installed one, and either can be moved.
include(GNUInstallDirs)
foreach(kind BINDIR LIBDIR DATADIR INCLUDEDIR)
  file(RELATIVE_PATH ${kind} ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_${kind}})
endforeach()
file(RELATIVE_PATH lib_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH data_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR})
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${BINDIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE VI2C_VERSION="${PROJECT_VERSION}")
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  add_compile_definitions(_FILE_OFFSET_BITS=64)
endif()
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wformat=2 -Wvla
                    -Wstrict-prototypes -Wmissing-prototypes -Wno-missing-field-initializers)
add_compile_options(-ffp-contract=off) # for the same bits on every processor
if(CMAKE_SIZEOF_VOID_P EQUAL 4 AND CMAKE_SYSTEM_PROCESSOR MATCHES "86")
  add_compile_options(-msse2 -mfpmath=sse) # likewise: the x87 keeps extra bits
endif()
if(VI2C_WERROR)
  add_compile_options(-Werror)
endif()

include(cmake/Instruments.cmake)

find_package(Threads REQUIRED)

# Sets `variable` to the C files in and under the given folders.
function(sources_in variable)
  list(TRANSFORM ARGN APPEND /*.c)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${found} PARENT_SCOPE)
endfunction()

sources_in(common_sources common proto)
add_library(common STATIC ${common_sources})

sources_in(core_sources devices/core)
add_library(core OBJECT ${core_sources})
target_link_libraries(core PUBLIC m)

sources_in(devices_sources devices/chips devices/described devices/relay devices/video)
add_library(devices OBJECT ${devices_sources})
target_link_libraries(devices PUBLIC m)

# Pixel loops are vectorised in every kind of build.
sources_in(pixel_sources devices/video daemon/media)
set_source_files_properties(${pixel_sources} PROPERTIES COMPILE_OPTIONS -O3)
set_source_files_properties(devices/core/wires.c PROPERTIES COMPILE_OPTIONS
                            "-O3;-fno-semantic-interposition") # each edge passes many small functions
# A set of chips that is stored by halves and loaded whole would stall the processor.
set_source_files_properties(devices/core/bus.c PROPERTIES COMPILE_OPTIONS
                            "-fno-tree-slp-vectorize;-fno-semantic-interposition")
if(VI2C_FUZZ)
  # Tracing each pixel's comparisons would leave time for few renders.
  sources_in(render_sources devices/video)
  set_property(SOURCE ${render_sources} APPEND PROPERTY COMPILE_OPTIONS
               -fno-sanitize-coverage=trace-cmp)
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES x86_64)
  set_property(SOURCE devices/video/kernels/kernels_avx2.c APPEND PROPERTY COMPILE_OPTIONS -mavx2)
endif()
add_library(vi2c-devices SHARED)
target_link_libraries(vi2c-devices PRIVATE core devices)

sources_in(client_sources client/lib)
add_library(client OBJECT ${client_sources})
add_library(libvi2c SHARED)
target_link_libraries(libvi2c PRIVATE client common)
set_target_properties(libvi2c PROPERTIES OUTPUT_NAME vi2c)
set_target_properties(libvi2c vi2c-devices PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

sources_in(i2cdev_sources client/i2cdev)
add_library(i2cdev STATIC ${i2cdev_sources})

sources_in(preload_sources client/preload)
add_library(vi2c-preload MODULE ${preload_sources})
if(VI2C_SANITIZE OR VI2C_SANITIZE_THREADS)
  target_sources(vi2c-preload PRIVATE ${i2cdev_sources} ${client_sources} ${common_sources})
else()
  target_link_libraries(vi2c-preload PRIVATE i2cdev client common)
endif()
target_link_libraries(vi2c-preload PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
target_link_options(vi2c-preload PRIVATE -Wl,-z,defs
                    -Wl,--version-script=${PROJECT_SOURCE_DIR}/client/preload/exports.map)
set_target_properties(vi2c-preload PROPERTIES PRELOADED ON
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${LIBDIR}/vi2c)

measure_coverage(core devices common)

add_subdirectory(examples)
if(NOT VI2C_LIBC_ONLY)
  include(cmake/Programs.cmake)
  include(cmake/Hdl.cmake)
  include(cmake/Avr.cmake)
  include(cmake/Pico.cmake)
  add_subdirectory(packaging)
endif()
if(VI2C_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
