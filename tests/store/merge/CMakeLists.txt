tally_test(merge_test
  SOURCES
    archives.cc
    fold_test.cc
    keep_history_test.cc
    merge_bwt_test.cc
    similarity_test.cc
    merge_test.cc
    model_test.cc
    piece_kinds_test.cc
  DEPS tally_grep tally_merge tally_questions tally_recover tally_test_recipe tally_test_rows)
