tally_library(tally_questions
  SOURCES aggregate.cc boundaries.cc classify.cc continuations.cc count.cc
          count_by_member.cc crossing_candidates.cc line_hits.cc line_joiner.cc
          lookup.cc mask.cc merged_trie.cc string_counter.cc subset_probe.cc tasks.cc
          text_trie.cc
          json_hint.cc overlap.cc overlap_members.cc piece_counter.cc spelled_patterns.cc
          spelled_walk.cc stretch_scanner.cc stretch_search.cc
  DEPS tally_pattern tally_read)
