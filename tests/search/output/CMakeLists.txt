tally_test(lines_test
  SOURCES
    searcher_test.cc
  DEPS tally_output tally_test_patterns)
