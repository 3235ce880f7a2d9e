tally_dependency(tally_gmp gmpxx)

# Globbed, so that a new method is its file and its line in methods.inc.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
tally_library(tally_papers SOURCES ${sources} DEPS tally_base tally_gmp)

# A decoder must round as its encoder did, on any processor.
target_compile_options(tally_papers PRIVATE -ffp-contract=off)
