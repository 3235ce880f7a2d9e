tally_test(extract_test
  SOURCES
    extract_test.cc
    hostile_test.cc
  DEPS tally_extract tally_test_recipe)
