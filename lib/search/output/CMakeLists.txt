tally_library(tally_output
  SOURCES
    colors.cc
    json_printer.cc
    line_clock.cc
    printer.cc
    recording.cc
    records.cc
    searcher.cc
    selector.cc
    sink.cc
    text_printer.cc
    timed_printer.cc
    totals.cc
  DEPS tally_pattern)
