# What find_package(tally-c) reads. It gives the target tally::c, which needs
# neither C++ nor Abseil.

# Where /lib is a link to /usr/lib, only the real path leads to the headers.
get_filename_component(_tally_directory "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
include("${_tally_directory}/tally-c-targets.cmake")
unset(_tally_directory)
