tally_test(convert_test
  SOURCES
    convert_test.cc
    import_test.cc
  DEPS tally_convert tally_test_recipe)
