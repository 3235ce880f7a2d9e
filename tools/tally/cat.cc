#include <atomic>
#include <csignal>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/include/tally/content.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/range_flags.h"

namespace tally::cli {
namespace {

absl::Status NotAFile(const Reader& reader, const MemberInfo& member) {
  std::string what = "not a regular file";
  if (member.type == MemberInfo::Type::kDirectory) what = "is a directory";
  if (member.type == MemberInfo::Type::kSymlink) {
    what = "is a symbolic link to " + member.link_target;
  }
  return absl::InvalidArgumentError(
      absl::StrCat(reader.name(), ": ", member.path, ": ", what));
}

class Cat final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to read.", path_);
    arguments.Operands("MEMBER", "Files or globs, printed in the order given.",
                       Arguments::Need::kRequired, names_);
    range_.Declare(arguments);
    reading_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    ASSIGN_OR_RETURN(const Reader reader, reading_.OpenReader(path_));
    for (const std::string& name : names_)
      RETURN_IF_ERROR(Choose(reader, name));
    ASSIGN_OR_RETURN(ContentReader contents,
                     ContentReader::Open(reader, files_,
                                         {.quick_start = OutputIsPipe(),
                                          .job = job,
                                          .range = range_.range()}));
    while (true) {
      ASSIGN_OR_RETURN(const std::optional<size_t> file, contents.NextFile());
      if (!file) return exit_;
      RETURN_IF_ERROR(PrintFile(files_[*file], contents));
    }
  }

 private:
  void Fail(const absl::Status& problem) {
    Complain(problem);
    exit_ = Exit::kError;
  }

  // Adds the files that `name` stands for.
  absl::Status Choose(const Reader& reader, const std::string& name) {
    const std::string path = MemberPath(name);
    ASSIGN_OR_RETURN(std::optional<MemberInfo> first, reader.Find(path));
    const size_t before = files_.size();
    const auto take = [&](const MemberInfo& member) {
      if (member.type != MemberInfo::Type::kFile) return;
      files_.push_back(member.path);
      unprinted_ += member.size;
    };
    if (first) {
      take(*first);
    } else {
      RETURN_IF_ERROR(reader.Select(
          {name},
          [&](const MemberInfo& member) {
            if (!first &&
                (path.empty() || member.path.starts_with(path + "/"))) {
              // A directory that is not itself a member.
              first = {.path = name, .type = MemberInfo::Type::kDirectory};
              return false;
            }
            if (!first) first = member;
            take(member);
            return true;
          },
          [this](const absl::Status& miss) { Fail(miss); }));
    }
    if (first && files_.size() == before) Fail(NotAFile(reader, *first));
    return absl::OkStatus();
  }

  absl::Status PrintFile(const std::string& path, ContentReader& contents) {
    while (true) {
      const absl::StatusOr<std::string_view> bytes = contents.Read();
      if (!bytes.ok()) {
        // These are one file's alone; Unknown is a bad sector.
        if (absl::IsDataLoss(bytes.status()) ||
            absl::IsUnknown(bytes.status()) ||
            absl::IsUnimplemented(bytes.status())) {
          Fail(About(path, bytes.status()));
          return absl::OkStatus();
        }
        return bytes.status();
      }
      if (bytes->empty()) return absl::OkStatus();
      RETURN_IF_ERROR(PrintBytes(*bytes));
    }
  }

  // `| head` has all that it wants long before the next write would notice.
  absl::Status PrintBytes(std::string_view bytes) {
    constexpr uint64_t kMoreThanAPipeHolds = 1 << 20;
    // How much of a range follows is not known.
    if (range_.given()) return Print(bytes);
    unprinted_ -= bytes.size();
    const bool much_follows = unprinted_ > kMoreThanAPipeHolds;
    if (unread_ && !much_follows) *unread_ = static_cast<int>(exit_);
    RETURN_IF_ERROR(Print(bytes));
    if (unread_ || !much_follows) return absl::OkStatus();
    unread_ = std::make_shared<std::atomic<int>>(128 + SIGPIPE);
    ExitWhenUnread(unread_);
    return Flush();
  }

  std::string path_;
  std::vector<std::string> names_;
  RangeFlags range_;
  ReadFlags reading_;
  std::vector<std::string> files_;
  uint64_t unprinted_ = 0;  // Bytes of those files.
  Exit exit_ = Exit::kSuccess;
  // The exit code if the pipe's reader goes. Null until that is watched for.
  std::shared_ptr<std::atomic<int>> unread_;
};

}  // namespace

CommandInfo CatCommand() {
  return {"cat", "Print members' bytes, reading only what they need.",
          "A range applies to each member, and either end of A:B may be left\n"
          "out. Lines count from 1 and end at a newline byte, even in UTF-16.\n"
          "Bytes count from 0.\n"
          "\n"
          "Example:\n"
          "  tally cat src.tly src/main.c | less\n",
          Make<Cat>};
}

}  // namespace tally::cli
