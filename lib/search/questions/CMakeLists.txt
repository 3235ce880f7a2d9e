tally_library(tally_questions
  SOURCES aggregate.cc boundaries.cc classify.cc continuations.cc count.cc
          count_by_member.cc crossing_candidates.cc line_hits.cc line_joiner.cc
          lookup.cc mask.cc merged_trie.cc string_counter.cc tasks.cc
          text_trie.cc
  DEPS tally_read)
