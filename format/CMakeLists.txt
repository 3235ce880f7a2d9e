tally_library(tally_format
  SOURCES
    bytes.cc
    commit.cc
    cpu.cc
    huffman.cc
    frame.cc
    header.cc
    parity.cc
    record.cc
    status.cc
  DEPS tally_isal tally_xxhash)
