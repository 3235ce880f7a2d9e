tally_test(query_test
  SOURCES cases.cc classify_test.cc continuations_test.cc count_test.cc
          overlap_test.cc spelled_test.cc
  DEPS tally_questions tally_test_recipe)
