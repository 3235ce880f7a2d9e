# libfuse is loaded at run time, so only its headers are needed here.
pkg_check_modules(fuse3 QUIET fuse3>=3.8)
if(fuse3_FOUND)
  set(found ON)
else()
  set(found OFF)
endif()
option(TALLY_FUSE "Let 'tally mount' mount (needs libfuse 3.8 or later)" ${found})

if(NOT TALLY_FUSE)
  message(STATUS "TALLY_FUSE is off, so 'tally mount' will not mount")
  tally_library(tally_fuse SOURCES without_fuse.cc DEPS tally_mount)
  return()
endif()
if(NOT fuse3_FOUND)
  message(FATAL_ERROR "TALLY_FUSE needs libfuse 3.8 or later (libfuse3-dev in Debian)")
endif()

tally_library(tally_fuse
  SOURCES
    libfuse.cc
    requests.cc
    session.cc
  DEPS tally_mount ${CMAKE_DL_LIBS})
target_include_directories(tally_fuse SYSTEM PRIVATE ${fuse3_INCLUDE_DIRS})
