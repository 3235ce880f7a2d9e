tally_library(tally_api
  SOURCES
    guard.cc
    job.cc
    reader.cc
    search.cc
    transaction.cc
    values.cc
    write.cc
  DEPS tally_files tally_query)
