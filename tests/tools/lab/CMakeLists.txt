tally_test(lab_test
  SOURCES
    acri_test.cc
    archiver_test.cc
    baerwolf_test.cc
    camzip_test.cc
    coded_file_test.cc
    command_test.cc
    core_test.cc
    figures_test.cc
    hunt_test.cc
    round_trip_test.cc
    support.cc
    trinca_test.cc
  DEPS tally_papers tally_segment)
add_dependencies(lab_test tally-lab)
