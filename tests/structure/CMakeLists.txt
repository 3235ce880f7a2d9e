add_test(NAME structure_test
  COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/dependencies_test.py)
