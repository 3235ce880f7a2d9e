tally_library(tally_search
  SOURCES candidates.cc confirmer.cc costs.cc crossings.cc filter.cc irregular.cc
          job.cc members.cc passages.cc plan.cc relay.cc search.cc sorter.cc
          stitcher.cc
  DEPS tally_archive tally_lines)
