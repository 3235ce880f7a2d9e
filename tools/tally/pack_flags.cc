#include "tools/tally/pack_flags.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "tools/tally/input.h"
#include "tools/tally/status.h"

namespace tally::cli {
namespace {

constexpr uint64_t kMaxPathListBytes = uint64_t{16} << 30;

// Leaves out empty lines.
absl::StatusOr<std::vector<std::string>> ReadPathList(const std::string& list) {
  ASSIGN_OR_RETURN(auto lines, ReadLines(list, kMaxPathListBytes));
  std::erase(lines, "");
  return lines;
}

absl::StatusOr<std::vector<std::string>> ReadNullList(const std::string& list) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadInput(list, kMaxPathListBytes));
  return std::vector<std::string>(
      absl::StrSplit(bytes, '\0', absl::SkipEmpty()));
}

absl::Status RefuseNul(const std::string& list, const std::string& line,
                       const char* advice) {
  if (line.find('\0') == std::string::npos) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      list == "-" ? "standard input" : list, ": holds a NUL", advice));
}

absl::Status AddListedExclusions(const std::string& list, FileSet& files) {
  ASSIGN_OR_RETURN(auto globs, ReadPathList(list));
  for (std::string& glob : globs) {
    RETURN_IF_ERROR(RefuseNul(list, glob, ""));
    absl::StripTrailingAsciiWhitespace(&glob);  // As GNU tar does.
    files.exclude.push_back(std::move(glob));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<int64_t>> SourceDateEpoch() {
  const char* const text = std::getenv("SOURCE_DATE_EPOCH");
  if (text == nullptr || *text == '\0') return std::nullopt;
  int64_t epoch = 0;
  if (absl::SimpleAtoi(text, &epoch)) return epoch;
  return absl::InvalidArgumentError(
      "SOURCE_DATE_EPOCH is not a whole number of seconds");
}

}  // namespace

absl::Status AddListedPaths(const std::string& list, bool null,
                            std::vector<std::string>& paths) {
  ASSIGN_OR_RETURN(auto listed, null ? ReadNullList(list) : ReadPathList(list));
  for (std::string& path : listed) {
    RETURN_IF_ERROR(RefuseNul(list, path, "; use --null"));
    paths.push_back(std::move(path));
  }
  return absl::OkStatus();
}

void DeclarePrefix(Arguments& arguments, std::string& prefix) {
  arguments.Option("--prefix", "DIR", "Put every member below DIR.",
                   [&prefix](const std::string& directory) {
                     prefix = directory;
                     while (prefix.ends_with('/')) prefix.pop_back();
                     // An unset variable must not mix one host with another.
                     return prefix.empty()
                                ? absl::InvalidArgumentError("is empty")
                                : absl::OkStatus();
                   });
  arguments.Later("--prefix");
}

void PackFlags::Declare(Arguments& arguments) {
  DeclareChoice(arguments);
  arguments.Switch(
      "--decompress",
      "Store a compressed x.gz, x.xz or the like as a searchable x.",
      files_.decompress);
  arguments.Switch("--reproducible",
                   "Store no owners, and no time after SOURCE_DATE_EPOCH.",
                   files_.reproducible);
}

void PackFlags::DeclareChoice(Arguments& arguments) {
  arguments.Operand("ARCHIVE", "The archive.", archive_);
  arguments.Operands("PATH", "Files and directories; - is standard input.",
                     Arguments::Need::kOptional, files_.paths);
  arguments.Option("-C,--directory", "DIR", "Find every relative PATH in DIR.",
                   [this](const std::string& directory) {
                     files_.directory = directory;
                     // To tar, each one would apply to the paths after it.
                     return std::exchange(moved_, true)
                                ? absl::InvalidArgumentError("is given twice")
                                : absl::OkStatus();
                   });
  DeclareExclusions(arguments);
  arguments.Option("-T,--files-from", "FILE",
                   "Read paths from FILE, one a line; - is standard input.",
                   [this](const std::string& list) {
                     lists_.push_back(list);
                     return absl::OkStatus();
                   });
  arguments.Switch("--null", "The paths in --files-from end in NULs.", null_);
  arguments.Text("--name", "NAME", "The member that the path - becomes.",
                 files_.stream_name);
  arguments.Switch("--dereference", "Store what symbolic links point to.",
                   files_.dereference);
}

void PackFlags::DeclareExclusions(Arguments& arguments) {
  arguments.Option("--exclude", "GLOB",
                   "Skip what matches, at any depth; may be repeated.",
                   [this](const std::string& glob) {
                     files_.exclude.push_back(glob);
                     return absl::OkStatus();
                   });
  arguments.Option("-X,--exclude-from", "FILE",
                   "Read globs for --exclude from FILE, one a line.",
                   [this](const std::string& list) {
                     exclude_lists_.push_back(list);
                     return absl::OkStatus();
                   });
  arguments.Switch("--exclude-vcs",
                   "Skip .git, .svn and other files of version control.",
                   files_.exclude_vcs);
  arguments.Switch("--one-file-system",
                   "Do not enter directories on other filesystems.",
                   files_.one_file_system);
  arguments.Later("--exclude-from,--exclude-vcs,--one-file-system");
}

absl::StatusOr<FileSet> PackFlags::Files() const {
  FileSet files = files_;
  if (files.paths.empty() && lists_.empty()) {
    return absl::InvalidArgumentError("name a PATH, or give --files-from");
  }
  const bool reads_input = std::erase(files.paths, "-") > 0;
  if (reads_input == files.stream_name.empty()) {
    return absl::InvalidArgumentError(reads_input ? "the path - needs --name"
                                                  : "--name needs the path -");
  }
  const auto lists_from_input =
      std::ranges::count(lists_, "-") + std::ranges::count(exclude_lists_, "-");
  if (reads_input + lists_from_input > 1) {
    return absl::InvalidArgumentError("standard input is named twice");
  }
  if (reads_input) {
    RETURN_IF_ERROR(ClaimInput("-", InputUse::kData));
    files.stream = std::make_shared<StandardInput>();
  }
  for (const std::string& list : lists_) {
    if (!files.listed) files.listed.emplace();
    RETURN_IF_ERROR(AddListedPaths(list, null_, *files.listed));
  }
  for (const std::string& list : exclude_lists_) {
    RETURN_IF_ERROR(AddListedExclusions(list, files));
  }
  if (files.reproducible) {
    ASSIGN_OR_RETURN(files.source_date_epoch, SourceDateEpoch());
  }
  return files;
}

}  // namespace tally::cli
