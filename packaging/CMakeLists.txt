# What `cmake --install` and CPack give. docs/start/install.md lists it.
include(CMakePackageConfigHelpers)
set(top ${PROJECT_SOURCE_DIR})

install(TARGETS vi2c vi2cd DESTINATION ${BINDIR})
install(TARGETS vi2c-preload DESTINATION ${LIBDIR}/vi2c)

set_target_properties(libvi2c PROPERTIES EXPORT_NAME vi2c)
set_target_properties(vi2c-devices PROPERTIES EXPORT_NAME devices)
install(TARGETS libvi2c vi2c-devices EXPORT libraries LIBRARY DESTINATION ${LIBDIR}
        INCLUDES DESTINATION ${INCLUDEDIR})
install(FILES ${top}/client/vi2c.h ${top}/devices/vi2c_board.h DESTINATION ${INCLUDEDIR})
install(EXPORT libraries NAMESPACE vi2c:: FILE vi2cConfig.cmake DESTINATION ${LIBDIR}/cmake/vi2c)
write_basic_package_version_file(vi2cConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vi2cConfigVersion.cmake DESTINATION ${LIBDIR}/cmake/vi2c)

file(RELATIVE_PATH include_from_lib /${LIBDIR} /${INCLUDEDIR})
function(describe_library name description)
  configure_file(library.pc.in ${name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc DESTINATION ${LIBDIR}/pkgconfig)
endfunction()
describe_library(vi2c "Talks to a running vi2cd")
describe_library(vi2c-devices "Simulated I2C video chips inside your own process")

install(FILES ${suite} DESTINATION ${DATADIR}/vi2c/conformance)
install(DIRECTORY ${top}/examples DESTINATION ${DATADIR}/vi2c USE_SOURCE_PERMISSIONS
        PATTERN CMakeLists.txt EXCLUDE PATTERN .* EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${top}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${top}/README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${top}/LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(FILES vi2c.1 vi2cd.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
foreach(program vi2c vi2cd)
  install(FILES completion.bash DESTINATION ${DATADIR}/bash-completion/completions RENAME ${program})
endforeach()

configure_file(vi2cd.service.in vi2cd.service @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vi2cd.service DESTINATION lib/systemd/user)
install(FILES 70-vi2c.rules DESTINATION lib/udev/rules.d)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The vi2c project" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION
    "Simulates the LC74950BG, TC90A58F, ML86640, MSM7650 and AN5394FB, so that
their drivers can be written and tested without the silicon.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS i2c-tools)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-smbus2, usbip")

# Each component is a package, so that only vi2c-avr's depends on a library under the GPL.
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME vi2c)
if(TARGET vi2c-avr)
  install(TARGETS vi2c-avr DESTINATION ${BINDIR} COMPONENT avr)
  install(FILES vi2c-avr.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT avr)
  file(READ ${top}/LICENSE licence)
  configure_file(vi2c-avr.copyright.in vi2c-avr/copyright @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vi2c-avr/copyright DESTINATION ${DATADIR}/doc/vi2c-avr
          COMPONENT avr)
  set(CPACK_DEBIAN_AVR_DESCRIPTION
      "Runs AVR firmware on libsimavr, as the master of vi2c's bus.")
  set(CPACK_DEBIAN_AVR_PACKAGE_DEPENDS "vi2c (= ${PROJECT_VERSION})")
  set(CPACK_DEBIAN_AVR_PACKAGE_RECOMMENDS "gcc-avr, avr-libc")
  set(CPACK_DEBIAN_AVR_PACKAGE_SUGGESTS arduino-core-avr)
endif()
include(CPack)
