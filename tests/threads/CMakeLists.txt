tally_test(threads_test
  SOURCES mount_test.cc progress_test.cc threads_test.cc
  DEPS tally_convert tally_merge tally_mount tally_query tally_recover tally_search
       tally_test_recipe)
