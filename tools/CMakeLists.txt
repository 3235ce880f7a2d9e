add_subdirectory(tally)
add_subdirectory(lab)
