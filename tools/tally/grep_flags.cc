#include "tools/tally/grep_flags.h"

#include <unistd.h>

#include <algorithm>
#include <cinttypes>
#include <cstdlib>
#include <functional>
#include <iterator>
#include <utility>

#include "absl/strings/ascii.h"
#include "tools/tally/choice.h"
#include "tools/tally/grep_advice.h"
#include "tools/tally/input.h"
#include "tools/tally/json_string.h"
#include "tools/tally/status.h"
#include "tools/tally/terminal.h"

namespace tally::cli {
namespace {

template <typename Target, typename Value>
std::function<void()> Sets(Target& target, Value value) {
  return [&target, value] { target = value; };
}

// A flag whose value cannot be wrong.
Arguments::Handler Takes(std::function<void(const std::string&)> take) {
  return [take = std::move(take)](const std::string& typed) {
    take(typed);
    return absl::OkStatus();
  };
}

// As grep reads one: a number too large is the largest.
std::optional<intmax_t> GrepNumber(const std::string& typed) {
  char* end = nullptr;
  const intmax_t number = std::strtoimax(typed.c_str(), &end, 10);
  if (typed.empty() || *end != '\0') return std::nullopt;
  return number;
}

Arguments::Handler ContextLength(std::optional<uint64_t>& lines) {
  return [&lines](const std::string& typed) {
    const intmax_t number = GrepNumber(typed).value_or(-1);
    if (number < 0) {
      return About(
          typed, absl::InvalidArgumentError("invalid context length argument"));
    }
    lines = number;
    return absl::OkStatus();
  };
}

}  // namespace

void GrepFlags::Declare(Arguments& arguments) {
  arguments.Operands("PATTERN ARCHIVE",
                     "The pattern, unless -e or -f is given; then archives",
                     Arguments::Need::kRequired, operands_);
  DeclarePatterns(arguments);
  DeclareSelection(arguments);
  times_.Declare(arguments);
  DeclareOutput(arguments);
  DeclareContext(arguments);
  DeclareMembers(arguments);
  DeclarePlanning(arguments);
}

void GrepFlags::DeclarePatterns(Arguments& arguments) {
  const auto syntax = [this](Syntax chosen) {
    return [this, chosen] {
      syntaxes_conflict_ |= syntax_.value_or(chosen) != chosen;
      syntax_ = chosen;
    };
  };
  arguments.Switch("-G,--basic-regexp",
                   "Patterns are basic regular expressions (the default)",
                   syntax(Syntax::kBasic));
  arguments.Switch("-E,--extended-regexp",
                   "Patterns are extended regular expressions",
                   syntax(Syntax::kExtended));
  arguments.Switch("-F,--fixed-strings", "Patterns are plain strings",
                   syntax(Syntax::kFixed));
  arguments.Switch("-P,--perl-regexp",
                   "Patterns are Perl's regular expressions",
                   syntax(Syntax::kPerl));
  arguments.Option("-e,--regexp", "PATTERN", "Add a pattern",
                   Takes([this](const std::string& pattern) {
                     has_patterns_ = true;
                     request_.search.patterns.push_back(pattern);
                   }));
  arguments.Option("-f,--file", "FILE", "Add each line of FILE as a pattern",
                   std::bind_front(&GrepFlags::AddPatternFile, this));
  const auto add_to = [](std::vector<std::string>& list) {
    return Takes([&list](const std::string& typed) { list.push_back(typed); });
  };
  arguments.Option("--and", "PATTERN",
                   "A line must match this too; may be repeated",
                   add_to(request_.search.required));
  arguments.Option("--not", "PATTERN",
                   "A line must not match this; may be repeated",
                   add_to(request_.search.forbidden));
  arguments.Later("--and,--not");

  PatternOptions& options = request_.search.pattern_options;
  arguments.Switch("-i,-y,--ignore-case", "Ignore case", options.ignore_case);
  arguments.Switch("--no-ignore-case", "Undo -i",
                   Sets(options.ignore_case, false));
  arguments.Switch("-w,--word-regexp", "Match only whole words",
                   options.whole_words);
  arguments.Switch("-x,--line-regexp", "Match only whole lines",
                   options.whole_lines);
  DeclareJsonString(arguments, options.json_string);
}

void GrepFlags::DeclareSelection(Arguments& arguments) {
  LineOptions& lines = request_.search.lines;
  arguments.Switch("-v,--invert-match", "Select the lines that do not match",
                   lines.invert);
  arguments.Option("-m,--max-count", "N", "Stop each member after N lines",
                   [&lines](const std::string& typed) {
                     const std::optional<intmax_t> most = GrepNumber(typed);
                     if (!most) {
                       return absl::InvalidArgumentError("invalid max count");
                     }
                     lines.max_count =
                         *most < 0 ? LineOptions::kUnlimited : *most;
                     return absl::OkStatus();
                   });
  arguments.Option(
      "--binary-files", "TYPE",
      "Treat members that hold a NUL as binary (the default), text or "
      "without-match",
      OneOf(lines.binary_files,
            {{"binary", BinaryFiles::kBinary},
             {"text", BinaryFiles::kText},
             {"without-match", BinaryFiles::kWithoutMatch}}));
  arguments.Switch("-a,--text", "As --binary-files=text",
                   Sets(lines.binary_files, BinaryFiles::kText));
  arguments.Switch("-I", "As --binary-files=without-match",
                   Sets(lines.binary_files, BinaryFiles::kWithoutMatch));
  arguments.Switch("-U,--binary",
                   "Give CR LF, byte order marks and UTF-16 no special meaning",
                   lines.raw);
}

void GrepFlags::DeclareOutput(Arguments& arguments) {
  PrintOptions& print = request_.print;
  arguments.Switch("-c,--count", "Print each member's count of lines", count_);
  arguments.Switch("-l,--files-with-matches",
                   "Print only the members that have a selected line",
                   Sets(listing_, Report::kNameIfFound));
  arguments.Switch("-L,--files-without-match",
                   "Print only the members that have none",
                   Sets(listing_, Report::kNameIfAbsent));
  arguments.Switch("-q,--quiet,--silent",
                   "Print nothing, and stop at the first selected line",
                   quiet_);
  arguments.Switch(
      "-s,--no-messages",
      "Say nothing of what cannot be read, or of compressed members",
      request_.no_messages);
  arguments.Switch("-o,--only-matching", "Print only the parts that match",
                   print.only_matching);
  arguments.Switch("-n,--line-number", "Print line numbers",
                   print.line_numbers);
  arguments.Switch("--column",
                   "Print line numbers, and the column of the first match",
                   [&print] { print.line_numbers = print.columns = true; });
  arguments.Switch(
      "--vimgrep", "Print path:line:column:text for each match, for an editor",
      [&print] {
        print.line_numbers = print.columns = print.line_per_match = true;
      });
  arguments.Later("--column,--vimgrep");
  arguments.Switch("-b,--byte-offset", "Print byte offsets",
                   print.byte_offsets);
  arguments.Switch("-H,--with-filename", "Print members' names (the default)",
                   print.with_name);
  arguments.Switch("-h,--no-filename", "Leave members' names out",
                   Sets(print.with_name, false));
  arguments.Switch("-Z,--null", "Put a NUL after each name",
                   print.nul_after_name);
  const bool terminal = TakesColor(STDOUT_FILENO);
  color_ = terminal;
  arguments.OptionalValue("--color,--colour", "WHEN", "auto",
                          "Highlight matches always, never or auto (the "
                          "default): on a terminal, unless NO_COLOR is set",
                          OneOf(color_, {{"always", true},
                                         {"never", false},
                                         {"auto", terminal},
                                         {"yes", true},
                                         {"no", false},
                                         {"tty", terminal},
                                         {"force", true},
                                         {"none", false},
                                         {"if-tty", terminal}}));
  arguments.Switch("--json", "Print one JSON object a line, as ripgrep does",
                   print.json);
  arguments.Option(
      "--sort", "ORDER",
      "Order members by path; archives and members by version, with v4 before "
      "v10; all lines by time; or none (the default): as stored",
      OneOf(order_, {{"path", Order::kPath},
                     {"version", Order::kVersion},
                     {"time", Order::kTime},
                     {"none", Order::kNone}}));
  arguments.Switch("--line-buffered",
                   "Write each result as soon as it is found",
                   request_.line_buffered);
}

void GrepFlags::DeclareContext(Arguments& arguments) {
  arguments.Option("-A,--after-context", "N", "Print N lines after each",
                   ContextLength(after_));
  arguments.Option("-B,--before-context", "N", "Print N lines before each",
                   ContextLength(before_));
  arguments.Option("-C,--context", "N", "Print N lines on both sides; also -N",
                   ContextLength(context_));
  arguments.DigitsMean("--context");
  arguments.Option(
      "--group-separator", "TEXT",
      "Print TEXT between groups of lines (default --)",
      Takes([this](const std::string& text) { group_separator_ = text; }));
  arguments.Switch("--no-group-separator", "Print nothing between them",
                   Sets(group_separator_, std::nullopt));
}

void GrepFlags::DeclareMembers(Arguments& arguments) {
  const auto glob = [this](const char* flag, AddGlob add) {
    return Takes(std::bind_front(&GrepFlags::AddToFilter, this, flag, add));
  };
  arguments.Option("--include", "GLOB",
                   "Search only the files named so, in any directory",
                   glob("--include", &MemberFilter::Include));
  arguments.Option("--exclude", "GLOB", "Skip the files named so",
                   glob("--exclude", &MemberFilter::Exclude));
  arguments.Option("--exclude-from", "FILE", "As --exclude, for each line",
                   std::bind_front(&GrepFlags::AddExclusionFile, this));
  arguments.Option("--exclude-dir", "GLOB", "Skip the directories named so",
                   glob("--exclude-dir", &MemberFilter::ExcludeDirectory));
  arguments.Switch("-r,-R,--recursive,--dereference-recursive",
                   "Changes nothing: every regular file is searched", [] {});
  arguments.Option("-d,-D,--directories,--devices", "ACTION", "Changes nothing",
                   Takes([](const std::string&) {}));
}

void GrepFlags::DeclarePlanning(Arguments& arguments) {
  arguments.Switch("--explain",
                   "Print the plan and the pages read to standard error",
                   request_.explain);
  arguments.Option(
      "--way", "WAY",
      "Reach lines by coded, expanded, decoded or scan (default: the cheapest)",
      OneOf(request_.search.method, {{"coded", SearchMethod::kCoded},
                                     {"expanded", SearchMethod::kExpanded},
                                     {"decoded", SearchMethod::kDecoded},
                                     {"scan", SearchMethod::kScan}}));
}

absl::Status GrepFlags::AddPatternFile(const std::string& path) {
  has_patterns_ = true;
  ASSIGN_OR_RETURN(std::vector<std::string> lines,
                   ReadLines(path, kMaxPatternBytes));
  std::ranges::move(lines, std::back_inserter(request_.search.patterns));
  return absl::OkStatus();
}

absl::Status GrepFlags::AddExclusionFile(const std::string& path) {
  ASSIGN_OR_RETURN(const std::vector<std::string> lines,
                   ReadLines(path, kMaxPatternBytes));
  for (const std::string& line : lines) {
    const std::string glob(absl::StripTrailingAsciiWhitespace(line));
    if (!glob.empty()) AddToFilter("--exclude", &MemberFilter::Exclude, glob);
  }
  return absl::OkStatus();
}

void GrepFlags::AddToFilter(const char* flag, AddGlob add,
                            const std::string& glob) {
  if ((request_.search.filter.*add)(glob)) return;
  request_.warnings.push_back(GlobWarning(flag, glob));
}

absl::StatusOr<GrepRequest> GrepFlags::Finish() {
  if (syntaxes_conflict_) {
    return absl::InvalidArgumentError("conflicting matchers specified");
  }
  if (request_.search.pattern_options.json_string &&
      syntax_ != Syntax::kFixed) {
    return absl::InvalidArgumentError("--json-string needs -F");
  }
  RETURN_IF_ERROR(SettleOperands());
  RETURN_IF_ERROR(SettleReport());
  SettleContext();
  request_.search.sort_by_path = order_ == Order::kPath;
  request_.search.sort_by_version = order_ == Order::kVersion;
  request_.search.times.sort = order_ == Order::kTime;
  RETURN_IF_ERROR(times_.Finish(request_.search));
  if (!quiet_) request_.histogram = times_.period();
  request_.search.pattern_options.syntax = syntax_.value_or(Syntax::kBasic);
  request_.search.pattern_options.crlf = !request_.search.lines.raw;
  if (color_ && !request_.print.json) {
    const char* colors = std::getenv("GREP_COLORS");
    request_.print.colors = Colors::Parse(colors != nullptr ? colors : "");
  }
  request_.futile = IsFutile();
  return std::move(request_);
}

absl::Status GrepFlags::SettleOperands() {
  if (!has_patterns_ && !operands_.empty()) {
    request_.search.patterns.push_back(std::move(operands_.front()));
    operands_.erase(operands_.begin());
  }
  if (operands_.empty()) return absl::InvalidArgumentError("no ARCHIVE given");
  request_.archives = std::move(operands_);
  return absl::OkStatus();
}

absl::Status GrepFlags::SettleReport() {
  LineOptions& lines = request_.search.lines;
  if (quiet_) {
    lines.report = Report::kNothing;
    request_.print.json = false;
  } else if (listing_ || count_) {
    if (request_.print.json) {
      return absl::InvalidArgumentError("--json does not go with -c, -l or -L");
    }
    lines.report = listing_.value_or(Report::kCount);
  }
  return absl::OkStatus();
}

void GrepFlags::SettleContext() {
  LineOptions& lines = request_.search.lines;
  lines.before = before_.value_or(context_.value_or(0));
  lines.after = after_.value_or(context_.value_or(0));
  if (before_ || after_ || context_)
    request_.print.group_separator = group_separator_;
}

bool GrepFlags::IsFutile() const {
  const LineOptions& lines = request_.search.lines;
  const PatternOptions& options = request_.search.pattern_options;
  const std::vector<std::string>& patterns = request_.search.patterns;
  if (lines.report == Report::kNameIfAbsent || request_.print.json)
    return false;
  if (lines.max_count == 0) return true;
  if (patterns.empty()) return !lines.invert;
  return lines.invert && request_.search.required.empty() &&
         request_.search.forbidden.empty() && !options.whole_lines &&
         !options.whole_words &&
         std::ranges::all_of(patterns, [](const std::string& pattern) {
           return pattern.find_first_not_of('\n') == std::string::npos;
         });
}

}  // namespace tally::cli
