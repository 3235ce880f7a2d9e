tally_test(page_test
  SOURCES
    bits_test.cc
    forged_page_test.cc
    huffman_test.cc
    page_spec_test.cc
    page_test.cc
  DEPS tally_format)
target_compile_definitions(page_test PRIVATE
  TALLY_PAGES_SPEC="${PROJECT_SOURCE_DIR}/spec/pages.md")
