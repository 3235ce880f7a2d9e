tally_library(tally_merge
  SOURCES
    fuse.cc
    rank_table.cc
    rank_walk.cc
    split.cc
  DEPS tally_sort)
