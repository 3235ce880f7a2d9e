tally_test(crash_test
  SOURCES crash_test.cc sealed_crash_test.cc
  DEPS tally_recover tally_test_recipe)
