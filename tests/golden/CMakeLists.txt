add_executable(golden_recipes recipes.cc story.cc v1/recipes.cc v2/recipes.cc)
target_link_libraries(golden_recipes PRIVATE tally_pattern tally_test_spec)
target_compile_options(golden_recipes PRIVATE -O0)
add_dependencies(golden_recipes tally)

tally_test(golden_test SOURCES golden_test.cc DEPS tally_test_spec)
add_dependencies(golden_test golden_recipes)

add_test(NAME golden_features_test
  COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/features_test.py)
