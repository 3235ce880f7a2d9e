tally_test(segment_test
  SOURCES
    encode_test.cc
    forgery_test.cc
    moves_test.cc
    query_test.cc
    segments.cc
    steps_test.cc
  DEPS tally_segment tally_test_rows)
