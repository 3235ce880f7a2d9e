# What `cpack` makes: tally, with the programs and all else that is installed in
# no named component; libtally1, with the shared library; and libtally-dev.

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The tally authors")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

set(CPACK_DEBIAN_TALLY_PROGRAMS_PACKAGE_NAME tally)
set(CPACK_DEBIAN_TALLY_PROGRAMS_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_TALLY_PROGRAMS_DESCRIPTION
  "An archive can be searched without unpacking, added to, merged and mounted.")
set(CPACK_DEBIAN_TALLY_PROGRAMS_PACKAGE_SHLIBDEPS ON)
# dpkg-shlibdeps cannot see what is loaded at run time.
set(CPACK_DEBIAN_TALLY_PROGRAMS_PACKAGE_DEPENDS "libarchive13, libcurl4, libjansson4, libzstd1")
set(CPACK_DEBIAN_TALLY_PROGRAMS_PACKAGE_RECOMMENDS "ca-certificates, fuse3, libfuse3-3, tzdata")

set(CPACK_DEBIAN_TALLY_RUNTIME_PACKAGE_NAME libtally1)
set(CPACK_DEBIAN_TALLY_RUNTIME_PACKAGE_SECTION libs)
set(CPACK_DEBIAN_TALLY_RUNTIME_DESCRIPTION "The shared library, with the C interface.")
set(CPACK_DEBIAN_TALLY_RUNTIME_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_TALLY_RUNTIME_PACKAGE_DEPENDS ${CPACK_DEBIAN_TALLY_PROGRAMS_PACKAGE_DEPENDS})
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")

# Appends to `depends` a package whose releases are named by date and differ in
# their binary interface, so that only the one that is here will do.
function(tally_depend_on_release package)
  execute_process(COMMAND dpkg-query --show [[--showformat=${Version}]] ${package}
                  OUTPUT_VARIABLE version ERROR_QUIET)
  if(version MATCHES "^20[0-9][0-9][0-9][0-9][0-9][0-9]")
    math(EXPR next "${CMAKE_MATCH_0} + 1")
    set(package "${package} (>= ${CMAKE_MATCH_0}), ${package} (<< ${next})")
  endif()
  set(depends "${depends}, ${package}" PARENT_SCOPE)
endfunction()

set(depends "libexpat1-dev, libisal-dev, libpcre2-dev, libsodium-dev, libxxhash-dev, zlib1g-dev")
string(APPEND depends ", pkgconf | pkg-config")
if(TALLY_SHARED_LIBRARY)
  string(APPEND depends ", libtally1 (= ${PROJECT_VERSION})")
endif()
tally_depend_on_release(libabsl-dev)
tally_depend_on_release(libre2-dev)
set(CPACK_DEBIAN_TALLY_LIBRARY_PACKAGE_NAME libtally-dev)
set(CPACK_DEBIAN_TALLY_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_TALLY_LIBRARY_DESCRIPTION
  "The C and C++ headers and the static library, for CMake and pkg-config.")
set(CPACK_DEBIAN_TALLY_LIBRARY_PACKAGE_DEPENDS "${depends}")
set(CPACK_DEBIAN_TALLY_LIBRARY_PACKAGE_SUGGESTS tally)

include(CPack)
