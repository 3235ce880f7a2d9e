tally_test(files_common_test
  SOURCES
    glob_test.cc
    path_resolver_test.cc
    streams_test.cc
  DEPS tally_files_common tally_test_recipe)
