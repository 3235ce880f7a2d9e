tally_library(tally_pack
  SOURCES
    batches.cc
    changes.cc
    clearing.cc
    compressed_inputs.cc
    duplicates.cc
    input.cc
    pack.cc
    tree.cc
    walk.cc
  DEPS tally_files_common tally_write tally_xxhash)
