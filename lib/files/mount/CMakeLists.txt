tally_library(tally_mount
  SOURCES
    filesystem.cc
    inode_table.cc
    readahead.cc
    text_cache.cc
  DEPS tally_files_common tally_read)
