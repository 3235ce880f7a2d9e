# tally_fuzzer(NAME SOURCES file... DEPS target...): one libFuzzer target.
function(tally_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;DEPS")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_DEPS})
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endfunction()

tally_fuzzer(fuzz_lab_decode SOURCES lab_decode.cc DEPS tally_papers)

tally_library(tally_fuzz_harness
  SOURCES clear_form.cc harness.cc operate.cc
  DEPS tally_collect tally_extract tally_merge tally_questions tally_recover tally_grep
       tally_test_common tally_test_recipe)
foreach(target encrypted history import open catalog pages operations pattern round_trip)
  tally_fuzzer(fuzz_${target} SOURCES ${target}.cc DEPS tally_fuzz_harness)
endforeach()
target_link_libraries(fuzz_history PRIVATE tally_search_history)
target_link_libraries(fuzz_import PRIVATE tally_convert)

add_executable(fuzz_seeds seeds.cc)
target_link_libraries(fuzz_seeds PRIVATE tally_convert tally_fuzz_harness)
