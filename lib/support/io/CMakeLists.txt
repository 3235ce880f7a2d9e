tally_library(tally_io
  SOURCES
    descriptor_file.cc
    disk_file.cc
    frame_reader.cc
    memory_file.cc
    temporary_name.cc
  DEPS tally_base)
