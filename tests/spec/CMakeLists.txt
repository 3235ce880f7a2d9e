tally_test(spec_test SOURCES decoder_test.cc DEPS tally_pattern tally_test_recipe)
target_compile_definitions(spec_test PRIVATE
  TALLY_SPEC_DIR="${PROJECT_SOURCE_DIR}/spec")
add_dependencies(spec_test tally)
