# Built as a user's program would be: against the public headers and the one library.
add_executable(example_1_0_0 1.0.0/example.cc 1.0.0/declarations.cc)
target_link_libraries(example_1_0_0 PRIVATE tally::tally)
target_compile_options(example_1_0_0 PRIVATE -O0)

add_test(NAME promises_test
  COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/promises_test.py $<TARGET_FILE_DIR:tally>)
