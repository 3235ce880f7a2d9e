tally_library(tally_format
  SOURCES
    bytes.cc
    cpu.cc
    huffman.cc
    record.cc
    status.cc
  DEPS tally_isal tally_xxhash)
