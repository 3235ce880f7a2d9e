tally_library(tally_test_spec SOURCES listing.cc parts.cc
  DEPS tally_test_recipe tally_test_common)
target_compile_options(tally_test_spec PRIVATE -O0)

tally_test(spec_test
  SOURCES
    decoder_test.cc
    encryption_examples_test.cc
    examples_test.cc
    forged_lines_test.cc
    newer_test.cc
    times_test.cc
  DEPS tally_pattern tally_test_spec)
target_compile_definitions(spec_test PRIVATE TALLY_VERSION="${PROJECT_VERSION}")
add_dependencies(spec_test tally)

add_test(NAME spec_vectors_test
  COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/vectors_test.py)
