tally_library(tally_collect
  SOURCES
    collect.cc
    find_logs.cc
    fold_logs.cc
    known_logs.cc
    log_evidence.cc
    log_file.cc
    log_lines.cc
    log_prefix.cc
    log_state.cc
    log_writer.cc
    match_logs.cc
  DEPS tally_pack)
