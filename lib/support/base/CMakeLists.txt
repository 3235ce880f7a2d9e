tally_library(tally_base
  SOURCES
    buffer.cc
    calendar.cc
    chars.cc
    count_bytes.cc
    glob.cc
    magic.cc
    limits.cc
    parallel.cc
    saved_lines.cc
    task_window.cc
    text.cc
    utf16.cc
    utf8.cc
    version_order.cc
  DEPS tally_format)
