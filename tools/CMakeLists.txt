add_subdirectory(tally)
add_subdirectory(lab)
add_subdirectory(manual)
