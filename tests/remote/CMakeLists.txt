tally_test(s3_request_test SOURCES s3_request_test.cc DEPS tally_remote)

# minio_checks.py needs MinIO, so it is left to `.ci/run s3`.
add_test(NAME remote_test
  COMMAND python3 -B -m unittest discover -v -p *_test.py -s ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(remote_test PROPERTIES ENVIRONMENT TALLY_BUILD=${PROJECT_BINARY_DIR})
