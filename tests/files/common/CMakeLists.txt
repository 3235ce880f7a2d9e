tally_test(files_common_test
  SOURCES
    cursor_test.cc
    glob_test.cc
    streams_test.cc
  DEPS tally_files_common tally_test_recipe)
