# One file for each part of the public headers.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
tally_library(tally_api
  SOURCES ${sources}
  DEPS tally_convert tally_diff tally_extract tally_fuse tally_grep tally_merge tally_questions
       tally_collect tally_recover tally_remote tally_search_history)
