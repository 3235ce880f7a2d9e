tally_library(tally_sort
  SOURCES
    byte_seeds.cc
    dictionary.cc
    induce_bytes.cc
    induce_names.cc
    levels.cc
    phrases.cc
    refine.cc
    rows.cc
    seeds.cc
    sort_rows.cc
    sort_words.cc
    text.cc
  DEPS tally_base tally_format)
