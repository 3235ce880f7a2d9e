tally_test(api_test
  SOURCES job_test.cc reader_test.cc write_test.cc
  DEPS tally_api)
