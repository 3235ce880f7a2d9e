tally_library(tally_recover
  SOURCES
    audit.cc
    copies.cc
    frames.cc
    key_area.cc
    merge_records.cc
    repair.cc
    restore.cc
    salvage.cc
    seal_check.cc
    survivors.cc
    time_span_check.cc
    verify.cc
  DEPS tally_write)
