#include <chrono>

#include "lib/search/grep/search.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/grep_flags.h"

namespace tally::cli {
namespace {

class Grep final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    flags_.Declare(arguments);
    read_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    const auto start = std::chrono::steady_clock::now();
    ASSIGN_OR_RETURN(request_, flags_.Finish());
    if (request_.futile) return Exit::kIncomplete;
    ASSIGN_OR_RETURN(
        const Matcher matcher,
        Matcher::Compile(request_.patterns, request_.pattern_options));
    for (const std::string& warning : matcher.warnings()) {
      Say("warning: " + warning);
    }
    request_.search.resources = resources;
    request_.search.pause = std::bind_front(&Grep::Pause, this);
    request_.search.problem = std::bind_front(&Grep::Note, this);

    OutputSink sink = ConsoleSink();
    const LineOptions& lines = request_.search.lines;
    for (const std::string& path : request_.archives) {
      RETURN_IF_ERROR(SearchOne(path, matcher, sink));
      if (lines.report == Report::kNothing && totals_.members_found > 0) {
        return Exit::kSuccess;
      }
    }
    if (lines.json) {
      RETURN_IF_ERROR(Print(
          JsonSummary(totals_, std::chrono::steady_clock::now() - start)));
    }
    if (*trouble_ != 0) return Exit::kError;
    return totals_.members_found > 0 ? Exit::kSuccess : Exit::kIncomplete;
  }

  ArchiveOperand archive_operand() const override {
    return {.place = flags_.pattern_is_operand() ? 1U : 0U,
            .more_follow = true};
  }

 private:
  OutputSink ConsoleSink() {
    const bool line_buffered = request_.line_buffered || OutputIsTerminal();
    return {[this, line_buffered](std::string_view bytes) {
              printed_ = true;
              RETURN_IF_ERROR(Print(bytes));
              return line_buffered ? Flush() : absl::OkStatus();
            },
            [](std::string_view name) {
              RETURN_IF_ERROR(Flush());
              Say(std::string(name) + ": binary file matches");
              return absl::OkStatus();
            }};
  }

  // Once a selected line is out, the exit code is known, and `| head` may have
  // all that it wants.
  absl::Status Pause() {
    RETURN_IF_ERROR(Flush());
    if (printed_ && request_.search.lines.report == Report::kLines &&
        !std::exchange(watching_, true)) {
      ExitWhenUnread(trouble_);
    }
    return absl::OkStatus();
  }

  // An archive that does not open is a problem, and the others are searched.
  absl::Status SearchOne(const std::string& path, const Matcher& matcher,
                         ResultSink& sink) {
    const absl::StatusOr<std::unique_ptr<Archive>> archive = read_.Open(path);
    if (!archive.ok()) {
      Note(archive.status());
      return absl::OkStatus();
    }
    if (request_.explain) {
      request_.search.explain = [path](size_t, std::string_view line) {
        Say(path + ": " + std::string(line));
      };
    }
    ASSIGN_OR_RETURN(const SearchTotals found,
                     Search(**archive, matcher, request_.search, sink));
    totals_ += found;
    return Pause();
  }

  void Note(const absl::Status& problem) {
    *trouble_ = static_cast<int>(Exit::kError);
    if (!request_.no_messages || absl::IsResourceExhausted(problem)) {
      Complain(problem);
    }
  }

  GrepFlags flags_;
  ReadFlags read_;
  GrepRequest request_;
  SearchTotals totals_;
  const std::shared_ptr<std::atomic<int>> trouble_ =
      std::make_shared<std::atomic<int>>(0);
  bool printed_ = false;
  bool watching_ = false;
};

}  // namespace

CommandInfo GrepCommand() {
  return {
      "grep", "Search the members, as grep -r would once they are extracted.",
      "Exits 0 if a line is selected, 1 if none is, and 2 on an error. With\n"
      "several archives, each line starts with its archive's name.\n"
      "\n"
      "Example:\n"
      "  tally grep -n --include '*.c' 'tcp_v[46]_do_rcv' linux.tly",
      Make<Grep>};
}

}  // namespace tally::cli
