# Without VI2C_FUZZ the targets are only compiled, for the warnings and for clang-tidy.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_library(fuzz_harness OBJECT harness.c)
add_custom_target(fuzzers)

# The runs are as many as take a few seconds.
function(add_fuzzer name runs)
  if(NOT VI2C_FUZZ)
    add_library(fuzz_${name} OBJECT ${name}.c)
    return()
  endif()
  add_executable(fuzz_${name} ${name}.c)
  target_link_libraries(fuzz_${name} fuzz_harness ${ARGN} daemon -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${name})
  add_test(NAME fuzz/${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run.sh ${name}
           ${CMAKE_CURRENT_BINARY_DIR} afresh -seed=1 -runs=${runs})
endfunction()

add_fuzzer(board_file 5000)
add_fuzzer(bridge 2000 direct_bridge hyperdebug)
add_fuzzer(http 500)
add_fuzzer(picture 5000)
add_fuzzer(protocol 1000)
add_fuzzer(render 150)
add_fuzzer(replay 3000 statements)
add_fuzzer(replies 10000 client)
add_fuzzer(script 10000 statements)
add_fuzzer(state 300)
add_fuzzer(usbip 5000)
