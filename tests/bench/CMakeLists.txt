add_executable(train_page_codes EXCLUDE_FROM_ALL train_page_codes.cc)
target_link_libraries(train_page_codes PRIVATE tally_sort tally_format)

find_package(benchmark REQUIRED)
add_executable(sort_benchmark EXCLUDE_FROM_ALL sort_benchmark.cc)
target_link_libraries(sort_benchmark PRIVATE tally_test_sorting tally_test_rows
                      tally_test_common benchmark::benchmark)

add_executable(page_benchmark EXCLUDE_FROM_ALL page_benchmark.cc)
target_link_libraries(page_benchmark PRIVATE tally_test_rows tally_test_common
                      benchmark::benchmark)
add_executable(segment_benchmark EXCLUDE_FROM_ALL segment_benchmark.cc)
target_link_libraries(segment_benchmark PRIVATE tally_read benchmark::benchmark)

add_executable(merge_benchmark EXCLUDE_FROM_ALL merge_benchmark.cc)
target_link_libraries(merge_benchmark PRIVATE tally_merge tally_test_rows
                      tally_test_common benchmark::benchmark)
