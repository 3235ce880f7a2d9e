tally_library(tally_recover
  SOURCES
    audit.cc
    frames.cc
    repair.cc
    salvage.cc
    survivors.cc
    verify.cc
  DEPS tally_write)
