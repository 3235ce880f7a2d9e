tally_library(tally_test_common
  SOURCES
    scratch.cc
  DEPS GTest::gmock)
target_compile_definitions(tally_test_common PRIVATE
  TALLY_SHARED_DIR="${PROJECT_SOURCE_DIR}/../shared")

tally_library(tally_test_rows SOURCES naive_rows.cc DEPS tally_sort GTest::gtest)

tally_library(tally_test_recipe SOURCES recipe.cc DEPS tally_write)

tally_library(tally_test_patterns SOURCES random_pattern.cc DEPS tally_pattern)
