tally_library(tally_base
  SOURCES
    buffer.cc
    parallel.cc
  DEPS tally_format)
