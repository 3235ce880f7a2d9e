// What a search is told, besides its patterns.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "format/status.h"
#include "lib/include/tally/print.h"
#include "lib/include/tally/search.h"
#include "lib/support/base/content.h"
#include "lib/support/base/parallel.h"

namespace tally {

class PeriodCounts;

struct SearchOptions {
  LineOptions lines;
  std::optional<PrintOptions> print = PrintOptions();  // If unset, records.
  MemberFilter filter;
  // Otherwise members come in the order in which they are stored, except with
  // -c and -L.
  bool sort_by_path = false;
  bool sort_by_version = false;  // Likewise, and it overrides that.
  bool name_archive = false;     // Before each member's name.

  // Whether records need exact offsets, which a line trie pays extra for.
  bool record_offsets = true;

  // Overrides the planner wherever there are candidates. It changes the time
  // and never the output.
  std::optional<SearchMethod> method;
  Resources resources;

  // Hears of damage, of each archive that does not open and each member that
  // could not be searched, from one thread at a time. If empty,
  // the first such problem fails the search, though only at its end.
  Reporter problem;
  // If set, hears each archive's plan and what it read, a line at a time, after
  // its output. `archive` is its index in the list.
  std::function<void(size_t archive, std::string_view line)> explain;
  // If set, is called like the sink whenever more output may be slow to come.
  std::function<absl::Status()> pause;

  Part part;

  TimeOptions times;
  // If set, hears by path of the members that TimeOptions names, after their
  // archive's output.
  std::function<void(size_t archive, const std::string& path)> undated;
  // If set, counts the selected lines by their times, which `times` asks for.
  // Report::kCount then leaves out the members that it need not search.
  PeriodCounts* periods = nullptr;
};

}  // namespace tally
