tally_library(tally_files_common
  SOURCES
    compression.cc
    cursor.cc
    inode.cc
    owners.cc
    screen.cc
    streams.cc
  DEPS tally_io)
