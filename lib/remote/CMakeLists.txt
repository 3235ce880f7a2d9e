# libcurl is loaded at run time, so only its headers are needed here.
find_path(TALLY_CURL_HEADERS curl/curl.h REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
tally_library(tally_remote
  SOURCES ${sources}
  DEPS tally_io tally_expat tally_sodium ${CMAKE_DL_LIBS})
target_include_directories(tally_remote SYSTEM PRIVATE ${TALLY_CURL_HEADERS})
tally_optimise_lightly(tally_remote)
