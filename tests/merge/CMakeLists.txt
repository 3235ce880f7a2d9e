tally_test(merge_test
  SOURCES
    fuse_test.cc
  DEPS tally_merge tally_test_rows)
