find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)
set(VI2C_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python that has smbus2, NumPy and Pillow")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(suite STATIC support/suite.c support/board.c)
target_link_libraries(suite PUBLIC PkgConfig::CHECK m)
if(CMAKE_CROSSCOMPILING)
  add_compile_definitions(THINNING=12)
elseif(VI2C_SANITIZE)
  add_compile_definitions(THINNING=4)
else()
  add_compile_definitions(THINNING=1)
endif()
add_library(daemon_fixture OBJECT support/daemon.c)

# A test is named for its file: daemon/state/test_state.py is daemon/state/state.
function(name_test variable file)
  string(REGEX REPLACE "test_([^/]*)\\.(c|py)$" "\\1" name ${file})
  set(${variable} ${name} PARENT_SCOPE)
endfunction()

# add_suite(FILE [LINK ...] [UNDER ...]) builds a Check program, and runs it after UNDER.
function(add_suite file)
  cmake_parse_arguments(PARSE_ARGV 1 SUITE "" "" "LINK;UNDER")
  name_test(name ${file})
  string(REPLACE / _ target test_${name})
  add_executable(${target} ${file})
  target_link_libraries(${target} suite ${SUITE_LINK})
  if(NOT SUITE_UNDER)
    set(SUITE_UNDER ${CMAKE_CROSSCOMPILING_EMULATOR})
  endif()
  add_test(NAME ${name} COMMAND ${SUITE_UNDER} $<TARGET_FILE:${target}>)
endfunction()

# These see only the public header and the shared library, as a firmware's unit test would.
file(GLOB chip_suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} devices/chips/*/test_*.c)
foreach(file ${chip_suites} devices/chips/test_datasheet_tables.c devices/chips/test_property.c
             devices/core/test_board.c devices/core/test_bus.c devices/core/test_wires.c)
  add_suite(${file} LINK vi2c-devices)
endforeach()
target_sources(test_devices_core_wires PRIVATE support/bit_master.c)
target_sources(test_devices_chips_property PRIVATE devices/chips/reference.c)

add_suite(devices/core/test_alone.c LINK core)

add_library(video_fixture OBJECT support/script.c support/video.c)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
foreach(file chips/test_rules.c chips/test_sweep.c chips/test_tables.c core/test_findings.c
             core/test_lines.c video/display/test_composite_monitor.c)
  add_suite(devices/${file} LINK core devices video_fixture)
endforeach()
# Arm has no second set of kernels to compare, and the sweep already runs its rendering.
if(NOT CMAKE_CROSSCOMPILING)
  add_suite(devices/video/kernels/test_kernels.c LINK core devices video_fixture)
  add_suite(devices/chips/test_outages.c LINK core devices video_fixture)
endif()
target_link_libraries(test_devices_chips_sweep PkgConfig::ZLIB)

foreach(name printable quantity)
  add_suite(common/text/test_${name}.c LINK common)
endforeach()

add_test(NAME examples/firmware COMMAND test_encoder)

# A program of another processor gets its own preloaded library, and the native build's daemon.
if(CMAKE_CROSSCOMPILING)
  set(VI2C_NATIVE ${PROJECT_SOURCE_DIR}/build/bin/vi2c CACHE FILEPATH "A vi2c that runs here")
  set(runner ${VI2C_NATIVE} run)
  set(emulator ${CMAKE_CROSSCOMPILING_EMULATOR} -E LD_PRELOAD=$<TARGET_FILE:vi2c-preload>)
else()
  set(runner $<TARGET_FILE:vi2c> run)
endif()
set(on_the_bus ${runner} --clock manual -- ${emulator})

# The preloaded library has no AddressSanitizer, so a sanitized test carries its own copy, which has.
if(VI2C_SANITIZE)
  add_library(sanitized_preload OBJECT ${preload_sources})
  set(preload_copy sanitized_preload i2cdev client common)
  set(without_preload env -u LD_PRELOAD)
endif()
set(node_suites calls node processes smbus)
list(TRANSFORM node_suites PREPEND i2cdev/test_ OUTPUT_VARIABLE files)
foreach(file ${files} lib/test_library)
  add_suite(client/${file}.c LINK daemon_fixture libvi2c Threads::Threads ${preload_copy}
            UNDER ${on_the_bus} ${without_preload})
endforeach()

# Programs for the black-box tests to run, each built in just the way that its name says.
function(add_program name source)
  add_executable(${name} programs/${source})
  set_target_properties(${name} PROPERTIES COMPILE_OPTIONS "${ARGN}" LINK_OPTIONS "${ARGN}")
endfunction()

# glibc has other functions for each size of off_t and time_t.
add_program(node_calls node_calls.c -U_FILE_OFFSET_BITS -U_TIME_BITS)
add_program(node_calls_large node_calls.c -D_FILE_OFFSET_BITS=64 -U_TIME_BITS -D_FORTIFY_SOURCE=2 -O2)
add_program(node_calls_time64 node_calls.c -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64)
foreach(name node_calls node_calls_large node_calls_time64)
  add_test(NAME client/preload/${name} COMMAND ${on_the_bus} $<TARGET_FILE:${name}>)
endforeach()
add_program(timed_calls timed_calls.c -U_TIME_BITS -pthread)
add_program(timed_calls_time64 timed_calls.c -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 -D_FORTIFY_SOURCE=2
            -O2 -pthread)
foreach(name timed_calls timed_calls_time64)
  add_test(NAME client/preload/${name}
           COMMAND ${runner} --clock virtual --gpiochip 0 -- ${emulator} $<TARGET_FILE:${name}>)
  set_tests_properties(client/preload/${name} PROPERTIES TIMEOUT 60)
endforeach()

if(CMAKE_CROSSCOMPILING)
  add_test(NAME examples/captions COMMAND ${runner} --strict --clock virtual
           --board ${PROJECT_SOURCE_DIR}/examples/boards/gpio.ini -- sh -c "echo Hello | \"$@\"" sh
           ${emulator} $<TARGET_FILE:example_ml86640_captions>)
  add_test(NAME examples/drivers COMMAND ${on_the_bus} $<TARGET_FILE:example_ml86640>)
  return()
endif()

# The same cases by the other route.
foreach(name ${node_suites})
  add_test(NAME client/trap/${name} COMMAND $<TARGET_FILE:vi2c> run --trap --clock manual --
           $<TARGET_FILE:test_client_i2cdev_${name}>)
endforeach()
add_test(NAME client/trap/node_calls COMMAND $<TARGET_FILE:vi2c> run --trap --
         $<TARGET_FILE:node_calls>)

set(simulator support/hyperdebug)
add_library(hyperdebug OBJECT ${simulator}/firmware.c ${simulator}/master.c)
add_library(direct_bridge OBJECT ${simulator}/direct.c)
add_executable(simulated_hyperdebug ${simulator}/main.c ${simulator}/usb_device.c)
target_link_libraries(simulated_hyperdebug hyperdebug)
add_suite(daemon/ports/bridge/test_races.c LINK direct_bridge hyperdebug daemon)

# vi2cd with the simulated Pico in place of libusb, and vi2c with its wires in place of an adapter.
add_library(loopback OBJECT support/pico/loopback.c)
add_executable(pico_vi2cd ${PROJECT_SOURCE_DIR}/daemon/main.c support/pico/usbip_link.c)
target_link_libraries(pico_vi2cd loopback daemon)
add_executable(pico_vi2c $<TARGET_OBJECTS:vi2c> support/pico/adapter.c)
get_target_property(vi2c_libraries vi2c LINK_LIBRARIES)
target_link_libraries(pico_vi2c loopback ${vi2c_libraries})
target_link_options(pico_vi2c PRIVATE -Wl,--wrap=ioctl,--wrap=nanosleep)

add_program(read_id read_id.c)
add_program(read_id_asan read_id.c -fsanitize=address)
add_program(read_id_static read_id.c -static)
add_program(guard_probe guard_probe.c -static)
add_program(i2c_calls i2c_calls.c)
add_program(i2c_calls_static i2c_calls.c -static)
add_program(gpio_calls gpio_calls.c)
if(VI2C_SANITIZE OR VI2C_SANITIZE_THREADS)
  target_sources(gpio_calls PRIVATE ${client_sources} ${common_sources}) # with no sanitizer
else()
  target_link_libraries(gpio_calls libvi2c)
endif()
add_program(without_seccomp without_seccomp.c)
target_link_libraries(without_seccomp PkgConfig::SECCOMP)

add_executable(mutant_vi2cd ${PROJECT_SOURCE_DIR}/daemon/main.c programs/mutant.c)
target_link_libraries(mutant_vi2cd daemon)
target_link_options(mutant_vi2cd PRIVATE
                    -Wl,--wrap=chip_bus_start,--wrap=chip_bus_write,--wrap=chip_bus_read)

add_executable(patient_vi2cd ${PROJECT_SOURCE_DIR}/daemon/main.c programs/patient.c)
target_link_libraries(patient_vi2cd daemon)
target_link_options(patient_vi2cd PRIVATE -Wl,--wrap=event_add,--wrap=libusb_submit_transfer)
set_target_properties(patient_vi2cd PROPERTIES C_VISIBILITY_PRESET default) # libevent calls event_add too

add_executable(load programs/load.c)
target_link_libraries(load libvi2c Threads::Threads)
add_subdirectory(fuzz)

pkg_check_modules(ZVBI REQUIRED IMPORTED_TARGET zvbi-0.2)
add_program(zvbi_slice zvbi_slice.c)
target_link_libraries(zvbi_slice PkgConfig::ZVBI)

file(GLOB_RECURSE python_suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
set(own_builds docs/test_arm.py packaging/test_install.py client/hdl/test_verilator.py)
if(VI2C_SANITIZE OR VI2C_SANITIZE_THREADS)
  list(REMOVE_ITEM python_suites ${own_builds})
endif()
foreach(file ${python_suites})
  name_test(name ${file})
  add_test(NAME ${name} COMMAND ${VI2C_PYTHON} -B -m unittest -v ${file}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
                       "VI2C_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support")
endforeach()

add_executable(chip_reference ${PROJECT_SOURCE_DIR}/tools/chip_reference.c)
target_link_libraries(chip_reference core devices common)
add_test(NAME docs/generated COMMAND ${PROJECT_SOURCE_DIR}/scripts/update-docs --check
         ${PROJECT_BINARY_DIR})

pkg_check_modules(UMOCKDEV REQUIRED IMPORTED_TARGET umockdev-1.0)
foreach(name bridge dev_reads gpio_calls in_process other_calls steps umockdev_run wire_edges)
  add_executable(bench_${name} bench/${name}.c)
  target_link_libraries(bench_${name} common)
endforeach()
target_link_libraries(bench_bridge direct_bridge hyperdebug daemon)
target_link_libraries(bench_in_process vi2c-devices)
target_link_libraries(bench_wire_edges vi2c-devices)
target_sources(bench_wire_edges PRIVATE support/bit_master.c)
target_link_libraries(bench_steps libvi2c)
target_link_libraries(bench_umockdev_run PkgConfig::UMOCKDEV)

foreach(name behaviour refusals)
  add_suite(devices/described/test_${name}.c LINK vi2c-devices)
endforeach()
add_suite(devices/described/test_copies.c LINK core devices)

# scripts/test leaves these to --all: each needs a large tool, or takes long. Slowest first.
set(heavy docs/timeouts daemon/ports/bridge/guest packaging/install daemon/ports/usbip/guest
          docs/limits daemon/ports/socket/load daemon/ports/web/page docs/arm client/trap/go
          client/hdl/verilator firmware/pico/link firmware/pico/bus firmware/pico/lines
          tools/pico_emulator daemon/ports/web/page_truth daemon/ports/web/page_tools)
get_directory_property(all_tests TESTS)
set(cost 1000)
foreach(name ${heavy})
  if(name IN_LIST all_tests)
    math(EXPR cost "${cost} - 1")
    set_tests_properties(${name} PROPERTIES LABELS heavy COST ${cost})
  endif()
endforeach()

# --all runs each heavy suite once, with sanitizers. These need the build as it is shipped.
foreach(name ${own_builds} daemon/ports/socket/test_load.py)
  name_test(name ${name})
  if(name IN_LIST all_tests)
    set_property(TEST ${name} APPEND PROPERTY LABELS shipped)
  endif()
endforeach()

# scripts/test gives CTest two slots a core and one over, which the suite that only sleeps fits in.
list(REMOVE_ITEM all_tests docs/timeouts)
set_tests_properties(${all_tests} PROPERTIES PROCESSORS 2)
