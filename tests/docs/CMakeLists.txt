add_test(NAME docs_test
  COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/examples_test.py $<TARGET_FILE_DIR:tally>)
