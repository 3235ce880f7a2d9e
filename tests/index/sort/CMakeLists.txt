pkg_check_modules(divsufsort REQUIRED QUIET IMPORTED_TARGET GLOBAL libdivsufsort)
tally_library(tally_test_sorting
  SOURCES
    oracle.cc
    texts.cc
  DEPS tally_sort PkgConfig::divsufsort)

tally_test(sort_test
  SOURCES
    lms_substrings_test.cc
    rows_test.cc
    sort_rows_test.cc
    sort_words_test.cc
  DEPS tally_test_rows tally_test_sorting)
