tally_library(tally_test_common
  SOURCES
    scratch.cc
  DEPS GTest::gmock)
# Nothing else is compiled with this path, so that clones can share a ccache.
target_compile_definitions(tally_test_common PRIVATE
  TALLY_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

tally_library(tally_test_rows SOURCES naive_rows.cc DEPS tally_sort GTest::gtest)

tally_library(tally_test_recipe SOURCES recipe.cc DEPS tally_write)

tally_library(tally_test_network SOURCES simulated_network.cc DEPS tally_base)

tally_library(tally_test_patterns SOURCES random_pattern.cc DEPS tally_pattern)

tally_optimise_lightly(tally_test_common tally_test_patterns tally_test_recipe)
