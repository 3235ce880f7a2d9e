add_subdirectory(tally)
# The papers' coders, which the archiver does not link, and their program.
add_subdirectory(papers)
add_subdirectory(lab)
add_subdirectory(manual)
