tally_library(tally_diff
  SOURCES
    compare_contents.cc
    diff.cc
    disk_tree.cc
  DEPS tally_pack)
