tally_library(tally_sort
  SOURCES
    dictionary.cc
    induce_bytes.cc
    induce_names.cc
    line_text.cc
    lms.cc
    lms_substrings.cc
    recursion.cc
    refine.cc
    rows.cc
    sort_lms.cc
    sort_rows.cc
    sort_words.cc
    text.cc
  DEPS tally_base tally_format)
