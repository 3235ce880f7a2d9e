find_package(GTest REQUIRED)

# tally_test(NAME SOURCES file... DEPS target...): one folder's tests.
function(tally_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;DEPS")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_DEPS} tally_test_support
                        GTest::gmock_main)
  # The code under test is optimised; optimising assertions only slows the build.
  target_compile_options(${name} PRIVATE -O0)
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
add_subdirectory(threads)
