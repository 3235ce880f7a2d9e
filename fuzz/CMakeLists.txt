# tally_fuzzer(NAME SOURCES file... DEPS target...): one libFuzzer target.
function(tally_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;DEPS")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_DEPS})
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endfunction()

tally_fuzzer(fuzz_lab_decode SOURCES lab_decode.cc DEPS tally_lab)
