#include <algorithm>
#include <atomic>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/include/tally/print.h"
#include "lib/include/tally/search_history.h"
#include "lib/include/tally/text.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/archive_operands.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/grep_advice.h"
#include "tools/tally/grep_flags.h"
#include "tools/tally/histogram.h"
#include "tools/tally/json_string.h"
#include "tools/tally/remote_flags.h"
#include "tools/tally/status.h"

namespace tally::cli {
namespace {

// The command is also the sink of its own search: standard output.
class Grep final : public Command, private Sink {
 public:
  void Declare(Arguments& arguments) override {
    flags_.Declare(arguments);
    arguments.Switch("--history",
                     "Search every version, and begin each line with the "
                     "commits that had it.",
                     history_);
    arguments.Later("--history");
    read_.DeclareSelection(arguments);
    read_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    ASSIGN_OR_RETURN(request_, flags_.Finish());
    for (const std::string& warning : request_.warnings) {
      Say("warning: " + warning);
    }
    if (history_ && request_.histogram) {
      return absl::InvalidArgumentError(
          "--histogram does not go with --history");
    }
    if (const auto& zone = request_.search.times.zone) {
      RETURN_IF_ERROR(read_.UseZone(*zone));
    }
    if (request_.futile) return Exit::kIncomplete;
    const ReaderSet archives = OpenArchives();
    ConnectToConsole(archives);
    const auto search = history_ ? PrintHistorySearch : PrintSearch;
    ASSIGN_OR_RETURN(const SearchTotals totals,
                     request_.histogram
                         ? ShowHistogram(archives, Watched(job))
                         : search(archives, request_.search, request_.print,
                                  *this, Watched(job)));
    if (const std::string rest = undated_.Rest(); !rest.empty()) {
      SayInTurn(rest);
    }
    if (const std::string traffic = request_.explain ? DescribeTraffic() : "";
        !traffic.empty()) {
      SayInTurn(traffic);
    }
    const bool found = totals.members_found > 0;
    if (found && report() == Report::kNothing) return Exit::kSuccess;
    if (!found && !request_.no_messages && !history_) {
      read_.selection().WarnIfEmpty(archives);
    }
    if (!found && !request_.no_messages && report() != Report::kNothing) {
      HintAtJsonString(archives, request_.search, job);
    }
    if (*exit_code_ == 0) return found ? Exit::kSuccess : Exit::kIncomplete;
    const auto advice = AdviseOnMemberOperand(archives);
    if (advice && !request_.no_messages) Say(*advice);
    return Exit::kError;
  }

  ArchiveOperand archive_operand() const override {
    return {.place = flags_.pattern_is_operand() ? 1U : 0U,
            .more_follow = true};
  }

 private:
  Report report() const { return request_.search.lines.report; }

  absl::StatusOr<SearchTotals> ShowHistogram(const ReaderSet& archives,
                                             const JobOptions& job) const {
    const absl::Duration period = *request_.histogram;
    ASSIGN_OR_RETURN(const Histogram histogram,
                     MakeHistogram(archives, request_.search, period, job));
    const auto& zone = request_.search.times.zone;
    RETURN_IF_ERROR(PrintHistogram(histogram, period,
                                   zone.value_or(absl::LocalTimeZone()),
                                   request_.print.json));
    return histogram.totals;
  }

  ReaderSet OpenArchives() {
    std::vector<FoundArchive> found = ExpandOperands(request_.archives);
    request_.print.with_archive = NeedNames(found);
    if (request_.search.sort_by_version) {
      std::ranges::stable_sort(found, VersionLess, &FoundArchive::name);
    }
    return read_.OpenSet(found);
  }

  void ConnectToConsole(const ReaderSet& archives) {
    const bool terminal = OutputIsTerminal();
    request_.line_buffered |= terminal;
    request_.print.escape_names = terminal;
    request_.print.pause = [this] { return Pause(); };
    if (request_.no_messages) {
      request_.search.count_compressed = CountCompressed::kNever;
    } else if (terminal && report() != Report::kNothing) {
      request_.search.count_compressed = CountCompressed::kAlways;
    }
    if (!request_.explain) return;
    request_.search.explain = [this, archives](size_t archive,
                                               std::string_view line) {
      SayInTurn(archives.name(archive) + ": " + std::string(line));
    };
  }

  JobOptions Watched(JobOptions job) {
    job.problem = [this](const absl::Status& problem) {
      *exit_code_ = static_cast<int>(Exit::kError);
      if (!request_.no_messages || absl::IsResourceExhausted(problem)) {
        Complain(problem);
      }
    };
    job.notice = [this](const absl::Status& notice) {
      if (absl::IsNotFound(notice) &&
          (request_.no_messages || !undated_.Admit())) {
        return;
      }
      SayInTurn(Describe(notice));
    };
    return job;
  }

  // After the output so far, in case both streams go to one place.
  void SayInTurn(std::string_view message) {
    flushed_.Update(Flush());
    Say(message);
  }

  static std::string Describe(const absl::Status& notice) {
    std::string message(MessageOf(notice));
    if (absl::IsInvalidArgument(notice)) return "warning: " + message;
    if (!absl::IsUnimplemented(notice)) return message;
    return message + "; pack with --decompress to store the text inside";
  }

  const std::string& name() const override { return name_; }

  absl::Status Append(std::string_view bytes) override {
    RETURN_IF_ERROR(flushed_);
    printed_ = true;
    RETURN_IF_ERROR(Print(bytes));
    return request_.line_buffered ? Flush() : absl::OkStatus();
  }

  absl::Status Finish() override { return flushed_; }

  // Once a selected line is out, the exit code is known, and `| head` may have
  // all that it wants.
  absl::Status Pause() {
    RETURN_IF_ERROR(flushed_);
    RETURN_IF_ERROR(Flush());
    if (printed_ && report() == Report::kLines &&
        !std::exchange(watching_, true)) {
      ExitWhenUnread(exit_code_);
    }
    return absl::OkStatus();
  }

  const std::string name_ = "standard output";
  GrepFlags flags_;
  ReadFlags read_;
  GrepRequest request_;
  UndatedNotices undated_;
  // Not 0 once there has been a problem. ExitWhenUnread's thread shares it.
  const std::shared_ptr<std::atomic<int>> exit_code_ =
      std::make_shared<std::atomic<int>>(0);
  absl::Status flushed_;  // A failure that a callback could not return.
  bool history_ = false;
  bool printed_ = false;
  bool watching_ = false;
};

}  // namespace

CommandInfo GrepCommand() {
  return {
      "grep", "Search the members, as grep -r would once they are extracted.",
      "Exits 0 if a line is selected, 1 if none is, and 2 on an error. With\n"
      "several archives, each line starts with its archive's name. If nothing\n"
      "is found, or on a terminal, it says how many members are compressed "
      "files,\n"
      "whose text it cannot search.\n"
      "\n"
      "Example:\n"
      "  tally grep -n --include '*.c' 'tcp_v[46]_do_rcv' linux.tly",
      Make<Grep>};
}

}  // namespace tally::cli
