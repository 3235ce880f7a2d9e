tally_test(mount_test
  SOURCES
    filesystem_test.cc
    reading_test.cc
  DEPS tally_mount tally_test_recipe)
