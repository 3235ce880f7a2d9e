# tally::tally: the public interface and all that it needs, as one archive.
#
# Unlike the programs, it names its dependencies and leaves them to be found on
# the machine that links it. A program that uses Abseil too then has one copy.

include(CMakePackageConfigHelpers)

# Appends `target` and the folders' libraries that it links to the list `found`.
function(tally_find_folders target found)
  if(TARGET ${target} AND NOT target IN_LIST ${found})
    get_target_property(type ${target} TYPE)
    if(type STREQUAL STATIC_LIBRARY)
      list(APPEND ${found} ${target})
      get_target_property(linked ${target} LINK_LIBRARIES)
      foreach(library IN LISTS linked)
        tally_find_folders(${library} ${found})
      endforeach()
      set(${found} ${${found}} PARENT_SCOPE)
    endif()
  endif()
endfunction()

set(folders "")
tally_find_folders(tally_c_api folders)
list(TRANSFORM folders REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)

set(modules ${tally_modules} zlib)
pkg_check_modules(tally_dependencies REQUIRED QUIET IMPORTED_TARGET ${modules})

add_library(libtally STATIC ${objects})
add_library(tally::tally ALIAS libtally)
add_dependencies(libtally ${folders})
set_target_properties(libtally PROPERTIES
  OUTPUT_NAME tally
  EXPORT_NAME tally
  LINKER_LANGUAGE CXX)
target_compile_features(libtally INTERFACE cxx_std_20)
target_include_directories(libtally INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>)
target_link_libraries(libtally
  PUBLIC ${tally_abseil_targets}
  PRIVATE PkgConfig::tally_dependencies Threads::Threads ${CMAKE_DL_LIBS} ${Iconv_LIBRARIES})
set(re2_by_cmake OFF)
if(TARGET re2::re2)
  set(re2_by_cmake ON)
  target_link_libraries(libtally PRIVATE re2::re2)
endif()

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME tally_library)
set(cmake_directory ${CMAKE_INSTALL_LIBDIR}/cmake/tally)
# Paths are relative to the .pc files, so that the prefix can be moved.
file(RELATIVE_PATH headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})

if(TALLY_SHARED_LIBRARY)
  include(shared.cmake)
endif()
if(SKBUILD OR NOT TALLY_INSTALL_LIBRARY)
  return()
endif()

install(TARGETS libtally EXPORT tally INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ../include/tally TYPE INCLUDE)
install(EXPORT tally NAMESPACE tally:: FILE tally-targets.cmake DESTINATION ${cmake_directory})

configure_file(tally-config.cmake.in tally-config.cmake @ONLY)
# A program written for one release works with every later one.
write_basic_package_version_file(tally-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${CMAKE_CURRENT_BINARY_DIR}/tally-config.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/tally-config-version.cmake
  DESTINATION ${cmake_directory})

set(requires ${tally_abseil_modules} ${modules} re2)
list(REMOVE_DUPLICATES requires)
list(JOIN requires ", " requires)
configure_file(tally.pc.in tally.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tally.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(documents ${CMAKE_INSTALL_DATAROOTDIR}/doc/libtally-dev)
install(FILES ${PROJECT_SOURCE_DIR}/docs/api.md ${PROJECT_SOURCE_DIR}/docs/c.md
        DESTINATION ${documents})
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${documents} RENAME copyright)
