tally_test(archive_test
  SOURCES
    archive_test.cc
    forgery_test.cc
    range_content_test.cc
    readings.cc
    remote_reads_test.cc
    remote_rounds_test.cc
  DEPS tally_api tally_test_network tally_test_recipe)
