tally_test(io_test
  SOURCES
    ../crypt/sealed_records_test.cc
    disk_file_test.cc
    filesystems_test.cc
    frame_reader_test.cc
    scratch_file_test.cc
  DEPS tally_crypt)
