if(TARGET tally_manual)
  add_test(NAME manual_test
    COMMAND python3 -B -m unittest discover -v -p *_test.py -s ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(manual_test PROPERTIES ENVIRONMENT TALLY_BUILD=${PROJECT_BINARY_DIR})
endif()
