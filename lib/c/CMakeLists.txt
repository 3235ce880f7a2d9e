# One file for each header of the C interface, and what those share.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
tally_library(tally_c_api SOURCES ${sources} DEPS tally_api)
target_compile_definitions(tally_c_api PRIVATE TALLY_VERSION="${PROJECT_VERSION}")
tally_optimise_lightly(tally_c_api)
