tally_library(tally_files_common
  SOURCES
    compression.cc
    inode.cc
    owners.cc
    path_resolver.cc
    rotated_name.cc
    safe_paths.cc
    streams.cc
  DEPS tally_io tally_re2)
