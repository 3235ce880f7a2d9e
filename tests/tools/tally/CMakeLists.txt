file(GLOB sources CONFIGURE_DEPENDS *.cc)
tally_test(cli_test SOURCES ${sources} DEPS tally_cli tally_test_recipe)
add_dependencies(cli_test tally)
