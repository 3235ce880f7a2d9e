tally_library(tally_write
  SOURCES
    appender.cc
    changes.cc
    cutter.cc
    damaged_segments.cc
    encryption.cc
    history_writer.cc
    key_change.cc
    piece_index.cc
    piece_store.cc
    ref_counts.cc
    relocate.cc
    similarity.cc
    weighted_counts.cc
    writer.cc
    writer_parts.cc
  DEPS tally_read)
