tally_test(pattern_test
  SOURCES
    matcher_test.cc
    property_test.cc
    requirement_test.cc
  DEPS tally_pattern tally_test_patterns)
