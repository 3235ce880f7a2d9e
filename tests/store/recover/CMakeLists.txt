tally_test(recover_test
  SOURCES
    copies_test.cc
    damage_test.cc
    failed_reads_test.cc
    sealed_damage_test.cc
    sealed_forgery_test.cc
  DEPS tally_recover tally_test_recipe)
