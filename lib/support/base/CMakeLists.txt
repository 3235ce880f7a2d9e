tally_library(tally_base
  SOURCES
    buffer.cc
    chars.cc
    count_bytes.cc
    json.cc
    parallel.cc
    utf8.cc
  DEPS tally_format)
