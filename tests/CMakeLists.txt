find_package(GTest REQUIRED)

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
  target_link_libraries(${name} PRIVATE ${arg_DEPS} tally_test_support
                        GTest::gmock_main)
  # The code under test is optimised; optimising assertions only slows the build.
  target_compile_options(${name} PRIVATE -O0)
  target_precompile_headers(${name} REUSE_FROM tally_test_headers)
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
endfunction()

add_subdirectory(support)
add_subdirectory(sort)
add_subdirectory(merge)
add_subdirectory(page)
add_subdirectory(lab)
add_subdirectory(bench)
add_subdirectory(format)
add_subdirectory(archive)
add_subdirectory(cli)
add_subdirectory(pattern)
add_subdirectory(lines)
add_subdirectory(segment)
add_subdirectory(search)
add_subdirectory(query)
add_subdirectory(files)
add_subdirectory(api)
add_subdirectory(mount)
add_subdirectory(threads)
add_subdirectory(spec)
add_subdirectory(golden)
add_subdirectory(differential)
add_subdirectory(structure)
add_subdirectory(manual)
add_subdirectory(docs)
