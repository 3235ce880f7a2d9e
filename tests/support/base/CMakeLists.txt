tally_test(base_test SOURCES limits_test.cc DEPS tally_base)
