# vi2c-avr, where libsimavr is there. That library is under the GPL, so nothing else links it.
# Its pkg-config file is not used, since that needs libelf's, which vi2c-avr does not.
find_path(SIMAVR_INCLUDE_DIR sim_avr.h PATH_SUFFIXES simavr)
find_library(SIMAVR_LIBRARY simavr)
if(CMAKE_CROSSCOMPILING OR NOT SIMAVR_INCLUDE_DIR OR NOT SIMAVR_LIBRARY)
  message(STATUS "Leaving out vi2c-avr, which needs libsimavr")
  return()
endif()

sources_in(avr_sources client/avr)
add_executable(vi2c-avr ${avr_sources})
target_include_directories(vi2c-avr SYSTEM PRIVATE ${SIMAVR_INCLUDE_DIR})
target_link_libraries(vi2c-avr client common ${SIMAVR_LIBRARY})
