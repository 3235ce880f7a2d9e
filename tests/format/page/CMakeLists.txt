tally_test(page_test
  SOURCES
    bits_test.cc
    forged_page_test.cc
    huffman_test.cc
    page_spec_test.cc
    page_test.cc
  DEPS tally_format)
