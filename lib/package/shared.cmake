# tally::c: the same objects as libtally.so.1, which exports only tally_c.h.

add_library(libtally_shared SHARED ${objects})
add_library(tally::c ALIAS libtally_shared)
add_dependencies(libtally_shared ${folders})
set_target_properties(libtally_shared PROPERTIES
  OUTPUT_NAME tally
  SOVERSION 1
  EXPORT_NAME c
  LINKER_LANGUAGE CXX
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/libtally.map)
target_include_directories(libtally_shared INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>)
get_target_property(dependencies libtally LINK_LIBRARIES)
target_link_libraries(libtally_shared PRIVATE ${dependencies})
target_link_options(libtally_shared PRIVATE
  LINKER:--as-needed LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/libtally.map)
if(NOT TALLY_SANITIZE)  # A sanitizer's runtime is in the program.
  target_link_options(libtally_shared PRIVATE LINKER:--no-undefined)
endif()

if(SKBUILD)  # The Python package, which loads it from its own folder.
  set_property(TARGET libtally_shared PROPERTY INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS libtally_shared LIBRARY DESTINATION tally NAMELINK_SKIP)
  return()
endif()
if(NOT TALLY_INSTALL_LIBRARY)
  return()
endif()

# No libtally.so is installed: -ltally must go on finding the C++ interface.
install(TARGETS libtally_shared EXPORT tally-c
        LIBRARY COMPONENT tally_runtime NAMELINK_SKIP
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
file(CREATE_LINK libtally.so.1 ${CMAKE_CURRENT_BINARY_DIR}/libtally-c.so SYMBOLIC)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/libtally-c.so TYPE LIB)
install(EXPORT tally-c NAMESPACE tally:: FILE tally-c-targets.cmake
        DESTINATION ${cmake_directory}-c)
install(FILES tally-c-config.cmake DESTINATION ${cmake_directory}-c)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tally-config-version.cmake
        DESTINATION ${cmake_directory}-c RENAME tally-c-config-version.cmake)
configure_file(tally-c.pc.in tally-c.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tally-c.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE COMPONENT tally_runtime
        DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/libtally1 RENAME copyright)
