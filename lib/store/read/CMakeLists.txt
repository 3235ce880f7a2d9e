tally_library(tally_read
  SOURCES
    archive.cc
    batch_planner.cc
    catalog.cc
    catalog_layer.cc
    commit_names.cc
    content_cursor.cc
    contents.cc
    find_commit.cc
    member_index.cc
    piece_batch.cc
    segment_cache.cc
    segment_tasks.cc
    select.cc
    summary.cc
    traits.cc
  DEPS tally_io tally_segment)
