tally_test(cli_test
  SOURCES
    advice_test.cc
    convert_test.cc
    extract_test.cc
    feedback_test.cc
    grep_test.cc
    interruption_test.cc
    merge_test.cc
    mount_test.cc
    pack_test.cc
    program_test.cc
    questions_test.cc
    transcript.cc
  DEPS tally_cli tally_test_recipe)
add_dependencies(cli_test tally)
