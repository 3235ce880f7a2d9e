if(TALLY_FUZZ)  # Of these, only the papers' coders are fuzzed.
  set(fuzzed $<STREQUAL:$<TARGET_PROPERTY:NAME>,tally_papers>)
  add_compile_options($<$<NOT:${fuzzed}>:-fno-sanitize=fuzzer-no-link>)
endif()

add_subdirectory(tally)
# The papers' coders, which the archiver does not link, and their program.
add_subdirectory(papers)
add_subdirectory(lab)
add_subdirectory(manual)
