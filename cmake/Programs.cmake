# vi2cd and vi2c, which need more than libc.
find_package(PkgConfig REQUIRED)
pkg_check_modules(EVENT REQUIRED IMPORTED_TARGET libevent_core libevent_extra)
pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(JPEG REQUIRED IMPORTED_TARGET libjpeg)
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)
pkg_check_modules(SECCOMP REQUIRED IMPORTED_TARGET libseccomp)
pkg_check_modules(USB REQUIRED IMPORTED_TARGET libusb-1.0)
pkg_check_modules(ZIP REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)

sources_in(daemon_sources daemon)
list(FILTER daemon_sources EXCLUDE REGEX "/daemon/main\\.c$")
add_library(daemon STATIC ${daemon_sources} $<TARGET_OBJECTS:core> $<TARGET_OBJECTS:devices>)
target_link_libraries(daemon PUBLIC common PkgConfig::EVENT PkgConfig::INIH PkgConfig::JANSSON
                      PkgConfig::JPEG PkgConfig::PNG PkgConfig::USB PkgConfig::ZLIB
                      Threads::Threads m)
file(GLOB_RECURSE page CONFIGURE_DEPENDS daemon/ports/web/page/*.*)
set_source_files_properties(daemon/ports/web/assets.c PROPERTIES OBJECT_DEPENDS "${page}"
  COMPILE_DEFINITIONS VI2C_PAGE_FOLDER="${PROJECT_SOURCE_DIR}/daemon/ports/web/page")
add_executable(vi2cd daemon/main.c)
target_link_libraries(vi2cd daemon)

sources_in(script_sources client/script)
add_library(statements STATIC ${script_sources})
target_link_libraries(statements PUBLIC common PkgConfig::JANSSON)

sources_in(recording_sources client/recordings)
add_library(recordings STATIC ${recording_sources})
target_link_libraries(recordings PUBLIC statements client PkgConfig::ZIP m)

sources_in(cli_sources client/cli client/launch client/trap)
add_executable(vi2c ${cli_sources})
target_compile_definitions(vi2c PRIVATE VI2C_PRELOAD_FROM_BIN="${lib_from_bin}/vi2c/libvi2c-preload.so"
                           VI2C_SUITE_FROM_BIN="${data_from_bin}/vi2c/conformance")
target_link_libraries(vi2c client i2cdev recordings statements PkgConfig::SECCOMP Threads::Threads)
add_dependencies(vi2c vi2cd vi2c-preload)

# For scripts/guest, and not installed.
add_executable(guest-gpio tools/guest_gpio/relay.c)
target_link_libraries(guest-gpio client common PkgConfig::JANSSON)
set_target_properties(guest-gpio PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tools)

file(GLOB suite CONFIGURE_DEPENDS conformance/*.i2c)
foreach(script ${suite})
  get_filename_component(name ${script} NAME)
  configure_file(${script} ${DATADIR}/vi2c/conformance/${name} COPYONLY)
endforeach()

measure_coverage(daemon vi2cd)
