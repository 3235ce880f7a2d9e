tally_library(tally_io
  SOURCES
    frame_reader.cc
    memory_file.cc
  DEPS tally_base)
