find_package(CLI11 REQUIRED)

add_executable(tally-lab
  chart.cc
  coding.cc
  compare.cc
  files.cc
  main.cc
  trees.cc
  tries.cc)
target_link_libraries(tally-lab PRIVATE tally_lab CLI11::CLI11)
target_compile_definitions(tally-lab PRIVATE TALLY_VERSION="${PROJECT_VERSION}")
# CLI11 is slow to compile, so it stays in one file that is not optimised.
set_source_files_properties(main.cc PROPERTIES
  COMPILE_OPTIONS -O0
  SKIP_UNITY_BUILD_INCLUSION ON)

install(TARGETS tally-lab)
