tally_library(tally_io
  SOURCES
    bad_sectors.cc
    caching_source.cc
    chunk_cache.cc
    descriptor_file.cc
    disk_file.cc
    disk_source.cc
    frame_reader.cc
    memory_file.cc
    read_ahead.cc
    records.cc
    scratch_file.cc
    temporary_name.cc
  DEPS tally_base tally_sodium)
