tally_test(format_test SOURCES coding_test.cc parity_test.cc times_test.cc DEPS tally_format)
