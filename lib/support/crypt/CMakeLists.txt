tally_library(tally_crypt
  SOURCES
    archive_key.cc
    primitives.cc
    sealed_records.cc
    unlocker.cc
    user_key.cc
  DEPS tally_io tally_sodium)
