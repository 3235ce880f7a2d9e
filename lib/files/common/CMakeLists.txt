tally_library(tally_files_common
  SOURCES
    compression.cc
    inode.cc
    owners.cc
    path_resolver.cc
    safe_paths.cc
    streams.cc
  DEPS tally_io)
