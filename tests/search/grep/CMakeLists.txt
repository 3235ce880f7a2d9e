tally_test(search_test
  SOURCES property_test.cc search_test.cc searching.cc
  DEPS tally_grep tally_test_recipe)
