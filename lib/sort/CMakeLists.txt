tally_library(tally_sort
  SOURCES
    rows.cc
    sort_rows.cc
  DEPS tally_base tally_format)
