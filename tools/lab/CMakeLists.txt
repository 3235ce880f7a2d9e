find_package(CLI11 REQUIRED)

tally_library(tally_lab_cli
  SOURCES
    chart.cc
    coding.cc
    command_line.cc
    compare.cc
    files.cc
    trees.cc
    tries.cc
  DEPS tally_papers CLI11::CLI11)
target_compile_definitions(tally_lab_cli PRIVATE TALLY_VERSION="${PROJECT_VERSION}")
tally_optimise_lightly(tally_lab_cli)
# CLI11 is slow to compile, so it stays in one file that is not optimised.
set_source_files_properties(command_line.cc PROPERTIES
  COMPILE_OPTIONS -O0
  SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(tally-lab main.cc)
target_link_libraries(tally-lab PRIVATE tally_lab_cli)
install(TARGETS tally-lab)
