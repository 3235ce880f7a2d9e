file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
tally_library(tally_segment SOURCES ${sources} DEPS tally_io tally_sort)
