tally_library(tally_search_history
  SOURCES
    history_printer.cc
    history_results.cc
    version_archive.cc
  DEPS tally_grep)
