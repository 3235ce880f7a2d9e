tally_library(tally_grep
  SOURCES candidates.cc confirmer.cc crossings.cc filter.cc irregular.cc
          job.cc passages.cc plan.cc relay.cc search.cc sorter.cc
          stitcher.cc
  DEPS tally_read tally_output)
