tally_test(lines_test
  SOURCES
    searcher_test.cc
  DEPS tally_lines tally_test_patterns)
