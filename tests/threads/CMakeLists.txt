tally_test(threads_test
  SOURCES threads_test.cc
  DEPS tally_files tally_merge tally_query tally_recover tally_search tally_test_recipe)
