find_package(GTest REQUIRED)

# CTest reads its time limit for every test, in seconds, from this file.
file(WRITE ${PROJECT_BINARY_DIR}/DartConfiguration.tcl "TimeOut: 900\n")

if(TALLY_FUZZ)  # A fuzzer has no use for the tests' coverage.
  add_compile_options(-fno-sanitize=fuzzer-no-link)
endif()

# Reading GoogleTest and Abseil would be much of each test program's build.
file(CONFIGURE OUTPUT no_tests.cc CONTENT "")
add_executable(tally_test_headers ${CMAKE_CURRENT_BINARY_DIR}/no_tests.cc)
target_link_libraries(tally_test_headers PRIVATE tally_abseil GTest::gmock_main)
target_compile_options(tally_test_headers PRIVATE -O0)
target_precompile_headers(tally_test_headers PRIVATE
  <absl/status/statusor.h> <absl/strings/str_cat.h> <algorithm> <filesystem> <gmock/gmock.h>
  <random> <thread>)

# tally_test(NAME SOURCES file... DEPS target...): one folder's tests.
function(tally_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;DEPS")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_DEPS} tally_test_common
                        GTest::gmock_main)
  # The code under test is optimised; optimising assertions only slows the build.
  target_compile_options(${name} PRIVATE -O0)
  target_precompile_headers(${name} REUSE_FROM tally_test_headers)
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
endfunction()

add_subdirectory(common)

# CTest starts the tests in this order, so the longest come first.
add_subdirectory(tools/tally)
add_subdirectory(golden)
add_subdirectory(index/segment)
add_subdirectory(tools/lab)
add_subdirectory(spec)
add_subdirectory(search/grep)
add_subdirectory(threads)
add_subdirectory(promises)
add_subdirectory(format)
add_subdirectory(format/page)
add_subdirectory(support/base)
add_subdirectory(support/io)
add_subdirectory(index/sort)
add_subdirectory(store/merge)
add_subdirectory(store/read)
add_subdirectory(store/recover)
add_subdirectory(store/write)
add_subdirectory(search/output)
add_subdirectory(search/pattern)
add_subdirectory(search/questions)
add_subdirectory(files/common)
add_subdirectory(files/pack)
add_subdirectory(files/extract)
add_subdirectory(files/convert)
add_subdirectory(files/mount)
add_subdirectory(api)
add_subdirectory(remote)
add_subdirectory(tools/manual)
add_subdirectory(bench)
add_subdirectory(differential)
add_subdirectory(structure)
add_subdirectory(docs)
