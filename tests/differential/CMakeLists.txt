tally_test(differential_test
  SOURCES
    cases.cc
    differential_test.cc
    gnu_grep.cc
    grep_faults.cc
    trees.cc
  DEPS tally_cli tally_test_patterns tally_test_recipe)
