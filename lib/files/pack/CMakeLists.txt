tally_library(tally_pack
  SOURCES
    compressed_inputs.cc
    duplicates.cc
    grown.cc
    input.cc
    input_tree.cc
    pack.cc
    path_conflicts.cc
    rotation_notice.cc
    snapshot.cc
    unchanged.cc
    walk.cc
    weight_groups.cc
  DEPS tally_files_common tally_write tally_xxhash)
