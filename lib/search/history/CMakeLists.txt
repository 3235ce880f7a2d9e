tally_library(tally_search_history
  SOURCES
    candidate_pieces.cc
    folds.cc
    history_printer.cc
    history_results.cc
    version_archive.cc
  DEPS tally_grep)
