pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)
set(VI2C_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python that has smbus2, NumPy and Pillow")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(suite STATIC support/suite.c support/board.c)
target_link_libraries(suite PUBLIC PkgConfig::CHECK m)
add_library(daemon_fixture OBJECT support/daemon.c)

# add_suite(folder/name [LINK ...] [UNDER ...]) builds folder/test_name.c, and runs it after UNDER.
function(add_suite path)
  cmake_parse_arguments(PARSE_ARGV 1 SUITE "" "" "LINK;UNDER")
  string(REPLACE / /test_ source ${path}.c)
  string(REPLACE / _ target test_${path})
  add_executable(${target} ${source})
  target_link_libraries(${target} suite ${SUITE_LINK})
  add_test(NAME ${path} COMMAND ${SUITE_UNDER} $<TARGET_FILE:${target}>)
endfunction()

# These see only the public header and the shared library, as a firmware's unit test would.
foreach(name an5394 an5394_characteristics board bus lc74950 ml86640 msm7650 property tc90a58)
  add_suite(devices/${name} LINK vi2c-devices)
endforeach()
target_sources(test_devices_property PRIVATE devices/reference.c)
foreach(name findings tables)
  add_suite(devices/${name} LINK devices)
endforeach()

add_library(video_fixture OBJECT support/script.c support/video.c)
foreach(name kernels monitor rules sweep)
  add_suite(devices/${name} LINK devices video_fixture)
endforeach()

add_library(hyperdebug OBJECT hyperdebug/firmware.c hyperdebug/master.c)
add_library(direct_bridge OBJECT hyperdebug/direct.c)
add_executable(simulated_hyperdebug hyperdebug/main.c hyperdebug/usb_device.c)
target_link_libraries(simulated_hyperdebug hyperdebug)
add_suite(daemon/bridge LINK direct_bridge hyperdebug daemon)

foreach(name printable quantity)
  add_suite(proto/${name} LINK proto)
endforeach()

# The preloaded library has no AddressSanitizer, so a sanitized test carries its own copy, which has.
if(VI2C_SANITIZE)
  add_library(sanitized_preload OBJECT ${preload_sources})
  set(preload_copy sanitized_preload i2cdev proto)
  set(without_preload env -u LD_PRELOAD)
endif()
foreach(name i2cdev library node processes smbus)
  add_suite(client/${name} LINK daemon_fixture libvi2c Threads::Threads ${preload_copy}
            UNDER $<TARGET_FILE:vi2c> run --clock manual -- ${without_preload})
endforeach()

# The same cases by the other route.
foreach(name i2cdev node processes smbus)
  add_test(NAME trap/${name} COMMAND $<TARGET_FILE:vi2c> run --trap --clock manual --
           $<TARGET_FILE:test_client_${name}>)
endforeach()

# Programs for the black-box tests to run, each built in just the way that its name says.
function(add_program name source)
  add_executable(${name} programs/${source})
  set_target_properties(${name} PROPERTIES COMPILE_OPTIONS "${ARGN}" LINK_OPTIONS "${ARGN}")
endfunction()
add_program(read_id read_id.c)
add_program(read_id_asan read_id.c -fsanitize=address)
add_program(read_id_static read_id.c -static)
add_program(guard_probe guard_probe.c -static)
add_program(i2c_calls i2c_calls.c)
add_program(i2c_calls_static i2c_calls.c -static)
add_program(without_seccomp without_seccomp.c)
target_link_libraries(without_seccomp PkgConfig::SECCOMP)

add_executable(mutant_vi2cd ${PROJECT_SOURCE_DIR}/daemon/main.c programs/mutant.c)
target_link_libraries(mutant_vi2cd daemon)
target_link_options(mutant_vi2cd PRIVATE
                    -Wl,--wrap=chip_bus_start,--wrap=chip_bus_write,--wrap=chip_bus_read)
add_test(NAME examples/firmware COMMAND test_encoder)

add_executable(load programs/load.c)
target_link_libraries(load libvi2c Threads::Threads)
add_subdirectory(fuzz)

pkg_check_modules(ZVBI REQUIRED IMPORTED_TARGET zvbi-0.2)
add_program(zvbi_slice zvbi_slice.c)
target_link_libraries(zvbi_slice PkgConfig::ZVBI)

file(GLOB blackbox_tests CONFIGURE_DEPENDS blackbox/test_*.py)
if(VI2C_SANITIZE OR VI2C_SANITIZE_THREADS)
  list(FILTER blackbox_tests EXCLUDE REGEX test_install) # it makes builds of its own
endif()
foreach(file ${blackbox_tests})
  get_filename_component(module ${file} NAME_WE)
  string(REPLACE test_ blackbox/ name ${module})
  add_test(NAME ${name} COMMAND ${VI2C_PYTHON} -B -m unittest -v ${module}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/blackbox)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT VI2C_BUILD=${PROJECT_BINARY_DIR})
endforeach()

add_executable(chip_reference ${PROJECT_SOURCE_DIR}/tools/chip_reference.c)
target_link_libraries(chip_reference devices proto)
add_test(NAME docs/generated COMMAND ${PROJECT_SOURCE_DIR}/scripts/update-docs --check
         ${PROJECT_BINARY_DIR})

pkg_check_modules(UMOCKDEV REQUIRED IMPORTED_TARGET umockdev-1.0)
foreach(name bridge dev_reads in_process other_calls steps umockdev_run)
  add_executable(bench_${name} bench/${name}.c)
endforeach()
target_link_libraries(bench_bridge direct_bridge hyperdebug daemon)
target_link_libraries(bench_in_process vi2c-devices)
target_link_libraries(bench_steps libvi2c)
target_link_libraries(bench_umockdev_run PkgConfig::UMOCKDEV)
