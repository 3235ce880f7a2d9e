# The libraries that tally links. Loading shared objects would take longer than
# a count does, so each is linked statically where the system has an archive.

find_package(Threads REQUIRED)
find_package(Iconv REQUIRED)  # Part of glibc, but a library of its own in conda.
find_package(PkgConfig REQUIRED)

# tally_dependency(TARGET MODULE...): an interface target for pkg-config modules.
function(tally_dependency target)
  pkg_check_modules(${target} REQUIRED QUIET ${ARGN})
  set(CMAKE_FIND_LIBRARY_SUFFIXES .a .so)
  set(files "")
  foreach(name IN LISTS ${target}_LIBRARIES)
    find_library(TALLY_LIBRARY_${name} ${name} HINTS ${${target}_LIBRARY_DIRS})
    if(TALLY_LIBRARY_${name})  # Otherwise it is the compiler's own, such as atomic.
      list(APPEND files ${TALLY_LIBRARY_${name}})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES files)
  list(JOIN files "," files)
  add_library(${target} INTERFACE)
  target_include_directories(${target} SYSTEM INTERFACE ${${target}_INCLUDE_DIRS})
  target_link_libraries(${target} INTERFACE "$<LINK_GROUP:RESCAN,${files}>" Threads::Threads)
endfunction()

set(tally_abseil_modules absl_statusor absl_strings absl_str_format
                         absl_flat_hash_map absl_flat_hash_set absl_time)
list(TRANSFORM tally_abseil_modules REPLACE ^absl_ absl:: OUTPUT_VARIABLE tally_abseil_targets)
if(NOT TARGET absl::statusor)
  find_package(absl REQUIRED CONFIG)
endif()
# A newer RE2 uses Abseil, whose modules take pkg-config minutes to resolve.
if(NOT TARGET re2::re2)
  find_package(re2 QUIET CONFIG)
endif()
set(tally_modules expat libisal libpcre2-8 libsodium libxxhash)
if(TARGET re2::re2)
  add_library(tally_re2 INTERFACE)
  target_link_libraries(tally_re2 INTERFACE re2::re2)
else()
  list(APPEND tally_modules re2)
  tally_dependency(tally_re2 re2)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT TARGET re2::re2)
  tally_dependency(tally_abseil ${tally_abseil_modules})
else()  # One Abseil must serve the whole program: RE2's, or the outer project's.
  add_library(tally_abseil INTERFACE)
  target_link_libraries(tally_abseil INTERFACE ${tally_abseil_targets} Threads::Threads)
endif()

tally_dependency(tally_expat expat)
tally_dependency(tally_isal libisal)
tally_dependency(tally_pcre2 libpcre2-8)
tally_dependency(tally_sodium libsodium)
tally_dependency(tally_xxhash libxxhash)
