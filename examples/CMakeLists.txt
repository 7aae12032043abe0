set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

foreach(name an5394 buggy lc74950 ml86640 msm7650 tc90a58)
  add_executable(example_${name} drivers/${name}.c)
  set_target_properties(example_${name} PROPERTIES OUTPUT_NAME ${name})
endforeach()

add_executable(test_encoder firmware/encoder.c firmware/test_encoder.c)
target_include_directories(test_encoder PRIVATE ${PROJECT_SOURCE_DIR}/devices)
target_link_libraries(test_encoder vi2c-devices)
