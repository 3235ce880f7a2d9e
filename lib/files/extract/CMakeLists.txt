tally_library(tally_extract
  SOURCES
    destination.cc
    extract.cc
    restore.cc
  DEPS tally_files_common tally_read)
