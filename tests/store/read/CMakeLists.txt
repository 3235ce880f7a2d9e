tally_test(archive_test
  SOURCES
    archive_test.cc
    forgery_test.cc
    range_content_test.cc
  DEPS tally_recover tally_grep tally_test_recipe)
