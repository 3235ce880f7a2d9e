tally_library(tally_questions
  SOURCES classify.cc continuations.cc count.cc count_by_member.cc dictionary.cc
          mask.cc merged_trie.cc question.cc seams.cc string_counter.cc
          text_trie.cc
  DEPS tally_pattern tally_read)
