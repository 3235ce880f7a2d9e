tally_test(output_test
  SOURCES
    searcher_test.cc
  DEPS tally_output tally_test_patterns)
