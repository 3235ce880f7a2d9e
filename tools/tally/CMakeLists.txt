tally_library(tally_cli
  SOURCES
    add.cc
    advice.cc
    archive_flags.cc
    cat.cc
    classify.cc
    command.cc
    commands.cc
    compact.cc
    console.cc
    count.cc
    export.cc
    extract.cc
    feedback.cc
    get.cc
    grep.cc
    grep_flags.cc
    import.cc
    info.cc
    input.cc
    list.cc
    log.cc
    merge.cc
    mount.cc
    next.cc
    outputs.cc
    pack.cc
    pack_flags.cc
    parser.cc
    program.cc
    progress_bar.cc
    progress_line.cc
    question_flags.cc
    remove.cc
    repair.cc
    status_line.cc
    terminal.cc
    top.cc
    verdict.cc
    verify.cc
    wording.cc
  DEPS
    tally_api
    tally_convert
    tally_fuse
    tally_merge
    tally_query
    tally_recover
    tally_write
)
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
