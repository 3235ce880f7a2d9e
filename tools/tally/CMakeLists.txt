file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/main[.]cc$")
find_package(CLI11 REQUIRED)
tally_library(tally_cli SOURCES ${sources} DEPS tally_api CLI11::CLI11)
# CLI11 is slow to compile, so a change to a command should not compile it again.
set_source_files_properties(parser.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# No time is spent here, and optimising it fully would be a fifth of the build.
target_compile_options(tally_cli PRIVATE $<$<CONFIG:Release>:-O1>)
if(TALLY_SANITIZE)
  target_compile_options(tally_cli PRIVATE -O0)
endif()
target_compile_definitions(tally_cli PRIVATE TALLY_VERSION="${PROJECT_VERSION}")

add_executable(tally main.cc)
target_link_libraries(tally PRIVATE tally_cli)
if(NOT TALLY_SANITIZE)
  # Loading the C++ library would take a third of a count's time.
  target_link_options(tally PRIVATE -static-libstdc++ -static-libgcc)
endif()
install(TARGETS tally)
