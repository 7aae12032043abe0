# The Raspberry Pi Pico's firmware, where clang and lld are there. CMake has one C compiler for a
# project, so these are plain commands, which the host's flags and sanitizers do not reach.
option(VI2C_PICO "Build the Raspberry Pi Pico's firmware, if clang and lld are installed" ON)
if(NOT VI2C_PICO)
  return()
endif()

find_program(PICO_CLANG clang NO_CMAKE_FIND_ROOT_PATH)
find_program(PICO_LLD ld.lld NO_CMAKE_FIND_ROOT_PATH)
set(pico_target --target=thumbv6m-none-eabi -mcpu=cortex-m0plus)
if(PICO_CLANG AND PICO_LLD)
  execute_process(COMMAND ${PICO_CLANG} ${pico_target} -S -x c /dev/null -o -
                  RESULT_VARIABLE pico_refused OUTPUT_QUIET ERROR_QUIET)
endif()
if(NOT PICO_CLANG OR NOT PICO_LLD OR NOT pico_refused EQUAL 0)
  message(STATUS "Leaving out the Pico's firmware, which needs lld and a clang that knows Arm")
  return()
endif()

set(pico_folder ${PROJECT_BINARY_DIR}/firmware)
set(pico ${pico_folder}/vi2c-pico)
set(pico_layout ${PROJECT_SOURCE_DIR}/firmware/pico/rp2040/image.ld)
set(pico_wrapper ${PROJECT_SOURCE_DIR}/firmware/pico/rp2040/uf2.S)

get_directory_property(pico_warnings COMPILE_OPTIONS)
list(FILTER pico_warnings INCLUDE REGEX "^-W")
set(pico_flags ${pico_target} -std=c11 -O2 -ffreestanding -nostdlibinc -ffunction-sections
    -fdata-sections -fomit-frame-pointer ${pico_warnings} -I${PROJECT_SOURCE_DIR}
    "-DVI2C_VERSION=\"${PROJECT_VERSION}\"")
list(JOIN pico_flags "\n" pico_flag_lines)
file(GENERATE OUTPUT ${pico_folder}/compile_flags.txt CONTENT "${pico_flag_lines}\n") # for clang-tidy

# Each object depends on every header, since CMake 3.18 reads dependency files only for Ninja.
file(GLOB_RECURSE pico_headers CONFIGURE_DEPENDS firmware/*.h proto/*.h devices/chance/*.h)
sources_in(pico_sources firmware/pico)
set(pico_objects)
foreach(source ${pico_sources})
  file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${source})
  set(object ${PROJECT_BINARY_DIR}/${name}.o)
  get_filename_component(folder ${object} DIRECTORY)
  file(MAKE_DIRECTORY ${folder})
  add_custom_command(OUTPUT ${object} DEPENDS ${source} ${pico_headers} VERBATIM
    COMMAND ${PICO_CLANG} ${pico_flags} -g -fdebug-compilation-dir=.
            -ffile-prefix-map=${PROJECT_SOURCE_DIR}=. -c ${source} -o ${object})
  list(APPEND pico_objects ${object})
endforeach()

set(pico_link ${PICO_LLD} --gc-sections -T ${pico_layout} ${pico_objects})
add_custom_command(OUTPUT ${pico}.elf DEPENDS ${pico_objects} ${pico_layout} VERBATIM
  COMMAND ${pico_link} -o ${pico}.elf)
add_custom_command(OUTPUT ${pico}.bin DEPENDS ${pico}.elf VERBATIM
  COMMAND ${pico_link} --oformat binary -o ${pico}.bin)
add_custom_command(OUTPUT ${pico}.uf2 DEPENDS ${pico}.bin ${pico_wrapper} VERBATIM
  BYPRODUCTS ${pico_folder}/uf2.o WORKING_DIRECTORY ${pico_folder}
  COMMAND ${PICO_CLANG} ${pico_target} "-DIMAGE=\"vi2c-pico.bin\"" -c ${pico_wrapper} -o uf2.o
  COMMAND ${PICO_LLD} --oformat binary --entry 0 uf2.o -o ${pico}.uf2)
add_custom_target(vi2c-pico ALL DEPENDS ${pico}.uf2)

set_source_files_properties(daemon/ports/bridge/pico_image.c PROPERTIES OBJECT_DEPENDS ${pico}.bin
                            COMPILE_DEFINITIONS VI2C_PICO_IMAGE="${pico}.bin")
add_dependencies(daemon vi2c-pico)

install(FILES ${pico}.uf2 DESTINATION ${DATADIR}/vi2c/firmware)
