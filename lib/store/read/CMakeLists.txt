tally_library(tally_read
  SOURCES
    archive.cc
    catalog.cc
    catalog_layer.cc
    contents.cc
    find_commit.cc
    piece_batch.cc
    segment_cache.cc
    select.cc
    summary.cc
    traits.cc
  DEPS tally_io tally_segment)
