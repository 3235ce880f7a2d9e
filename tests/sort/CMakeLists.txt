tally_test(sort_test
  SOURCES
    rows_test.cc
  DEPS tally_sort tally_test_rows)
