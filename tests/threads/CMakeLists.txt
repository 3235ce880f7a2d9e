tally_test(threads_test
  SOURCES mount_test.cc progress_test.cc threads_test.cc
  DEPS tally_convert tally_extract tally_grep tally_merge tally_mount tally_questions
       tally_recover tally_test_recipe)
