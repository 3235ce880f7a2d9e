// A search's results as GNU grep's text or ripgrep's JSON. A flag beside a
// field is the same option of `tally grep`.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "job.h"
#include "reader.h"
#include "search.h"
#include "source.h"

namespace tally {
inline namespace v1 {

// Each string holds the parameters of an SGR sequence, or is empty for none.
struct Colors {
  // The defaults, changed by the value of GREP_COLORS as far as it is well
  // formed.
  static Colors Parse(std::string_view grep_colors);

  std::string selected_match = "01;31";  // ms
  std::string context_match = "01;31";   // mc
  std::string selected_line;             // sl
  std::string context_line;              // cx
  std::string name = "35";               // fn
  std::string line_number = "32";        // ln
  std::string byte_offset = "32";        // bn
  std::string separator = "36";          // se
  bool reverse = false;                  // rv: -v swaps sl and cx.
  bool erase = true;                     // Unless ne.
};

struct PrintOptions {
  // --json, which for kLines ends with a summary, and ignores the other fields
  // unless they say otherwise. Unlike FoundLine, it gives empty matches too.
  bool json = false;

  bool with_name = true;        // -H, -h
  bool line_numbers = false;    // -n
  bool byte_offsets = false;    // -b
  bool only_matching = false;   // -o
  bool nul_after_name = false;  // -Z
  bool escape_names = false;    // As EscapeForTerminal does.
  // The line between groups of lines. grep has one, "--" by default, if any of
  // -A, -B and -C is given, even as 0.
  std::optional<std::string> group_separator = std::nullopt;
  std::optional<Colors> colors = std::nullopt;  // --color

  // One of the job's callbacks, for any format. It is called when more output
  // may be slow to come, so that a sink that buffers can be flushed. A failure
  // ends the search.
  std::function<absl::Status()> pause = nullptr;

  // Gives the archive with each member's name, in JSON too, even if it is the
  // only one.
  bool with_archive = false;
  // --column: after the line's number, that of the byte at which its first
  // match begins, or with -o each match. The first is 1, after any byte order
  // mark. A line with no match, as context has, gets no column.
  bool columns = false;
  // Prints a line once for each match in it, with that match's column and
  // offset. --vimgrep is this with line numbers and columns.
  bool line_per_match = false;
};

// As Search, but appends the results to `out`, and finishes it on success. If
// the set has several archives, each member's name comes with its archive's.
// Binary members that match go to JobOptions::notice (FailedPrecondition), in
// their turn.
// InvalidArgument for JSON with a report other than kLines or kNothing.
absl::StatusOr<SearchTotals> PrintSearch(const ReaderSet& archives,
                                         const SearchRequest& request,
                                         const PrintOptions& print, Sink& out,
                                         const JobOptions& job = {});

}  // namespace v1
}  // namespace tally
