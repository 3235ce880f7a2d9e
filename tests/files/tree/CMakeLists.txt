tally_test(files_test
  SOURCES
    convert_test.cc
    cursor_test.cc
    extract_test.cc
    hostile_test.cc
    pack_test.cc
    streams_test.cc
  DEPS tally_convert tally_test_recipe)
