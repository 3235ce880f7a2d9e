tally_library(tally_base
  SOURCES
    buffer.cc
    count_bytes.cc
    parallel.cc
  DEPS tally_format)
