file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/main[.]cc$")
find_package(CLI11 REQUIRED)
tally_library(tally_cli SOURCES ${sources} DEPS tally_api CLI11::CLI11)
# CLI11 is slow to compile, so a change to a command should not compile it again.
set_source_files_properties(parser.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
tally_optimise_lightly(tally_cli)
target_compile_definitions(tally_cli PRIVATE TALLY_VERSION="${PROJECT_VERSION}")

add_executable(tally main.cc)
target_link_libraries(tally PRIVATE tally_cli)
# Loading the C++ library would take a third of a count's time. A shared RE2 loads
# it in any case, and not every toolchain has a static one.
if(NOT TALLY_SANITIZE AND NOT TARGET re2::re2)
  include(CheckLinkerFlag)
  check_linker_flag(CXX "-static-libstdc++;-static-libgcc" TALLY_HAS_STATIC_RUNTIME)
  if(TALLY_HAS_STATIC_RUNTIME)
    target_link_options(tally PRIVATE -static-libstdc++ -static-libgcc)
  endif()
endif()
install(TARGETS tally)
