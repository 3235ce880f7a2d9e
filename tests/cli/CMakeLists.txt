tally_test(cli_test
  SOURCES
    interruption_test.cc
    merge_test.cc
    program_test.cc
  DEPS tally_test_recipe)
add_dependencies(cli_test tally)
