tally_test(search_test
  SOURCES archives_test.cc compressed_test.cc line_trie_test.cc property_test.cc
          search_test.cc searching.cc times_test.cc work_test.cc
          json_string_test.cc parallel_match_test.cc
  DEPS tally_grep tally_test_recipe)
