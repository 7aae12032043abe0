# vi2c.vpi, the module that Icarus Verilog's vvp loads. It is built if Icarus is installed.
if(CMAKE_CROSSCOMPILING)
  return()
endif()
find_path(ICARUS_INCLUDE_DIR iverilog/vpi_user.h DOC "The folder that has Icarus Verilog's headers")
if(NOT ICARUS_INCLUDE_DIR)
  return()
endif()

sources_in(hdl_sources client/hdl)
add_library(vi2c-vpi MODULE ${hdl_sources})
target_include_directories(vi2c-vpi SYSTEM PRIVATE ${ICARUS_INCLUDE_DIR}/iverilog)
target_compile_definitions(vi2c-vpi PRIVATE ICARUS_VPI_CONST=const)
target_link_options(vi2c-vpi PRIVATE
                    -Wl,--version-script=${PROJECT_SOURCE_DIR}/client/hdl/exports.map)

# vvp has no sanitizer, so the module opts out as the preloaded library does.
if(VI2C_SANITIZE OR VI2C_SANITIZE_THREADS)
  target_sources(vi2c-vpi PRIVATE ${client_sources} ${common_sources})
else()
  target_link_libraries(vi2c-vpi PRIVATE client common)
endif()
set_target_properties(vi2c-vpi PROPERTIES PRELOADED ON PREFIX "" OUTPUT_NAME vi2c SUFFIX .vpi
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${LIBDIR}/vi2c)

install(TARGETS vi2c-vpi DESTINATION ${LIBDIR}/vi2c)
install(FILES client/hdl/vi2c_bus.v DESTINATION ${DATADIR}/vi2c/hdl)
