file(GLOB sources CONFIGURE_DEPENDS *.cc)
tally_test(api_test SOURCES ${sources} DEPS tally_c_api tally_test_network)
