tally_test(pack_test
  SOURCES
    pack_test.cc
  DEPS tally_extract tally_pack tally_test_recipe)
