#include "tools/tally/pack_flags.h"

#include <algorithm>
#include <cstdlib>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "lib/files/common/streams.h"
#include "lib/files/convert/decompress.h"

namespace tally::cli {
namespace {

absl::Status ReadNames(const std::string& list, char separator,
                       std::vector<std::string>& names) {
  ASSIGN_OR_RETURN(const NamedStream input, NamedStream::Open(list));
  StreamContent content(input.fd.get(), input.name);
  std::string text;
  while (true) {
    ASSIGN_OR_RETURN(const Stretch next, content.Next());
    if (next.end()) break;
    text += next.bytes;
  }
  if (separator != '\0' && text.find('\0') != std::string::npos) {
    return absl::InvalidArgumentError(input.name + ": holds a NUL; use --null");
  }
  for (const auto name : absl::StrSplit(text, separator, absl::SkipEmpty())) {
    names.emplace_back(name);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<Time>> SourceDateEpoch() {
  const char* const text = std::getenv("SOURCE_DATE_EPOCH");
  if (text == nullptr || *text == '\0') return std::nullopt;
  Time epoch;
  if (absl::SimpleAtoi(text, &epoch.seconds)) return epoch;
  return absl::InvalidArgumentError(
      "SOURCE_DATE_EPOCH is not a whole number of seconds");
}

}  // namespace

void PackFlags::Declare(Arguments& arguments) {
  arguments.Operand("ARCHIVE", "The archive.", archive_);
  arguments.Operands("PATH", "Files and directories; - is standard input.",
                     Arguments::Need::kOptional, options_.paths);
  arguments.Option("-C,--directory", "DIR", "Find every relative PATH in DIR.",
                   [this](const std::string& directory) {
                     options_.directory = directory;
                     // To tar, each one would apply to the paths after it.
                     return std::exchange(moved_, true)
                                ? absl::InvalidArgumentError("is given twice")
                                : absl::OkStatus();
                   });
  arguments.Option("--exclude", "GLOB",
                   "Skip what matches, at any depth; may be repeated.",
                   [this](const std::string& glob) {
                     options_.Exclude(glob);
                     return absl::OkStatus();
                   });
  arguments.Option("-T,--files-from", "FILE",
                   "Read paths from FILE, one a line; - is standard input.",
                   [this](const std::string& list) {
                     lists_.push_back(list);
                     return absl::OkStatus();
                   });
  arguments.Switch("--null", "The paths in --files-from end in NULs.", null_);
  arguments.Text("--name", "NAME", "The member that the path - becomes.",
                 options_.input_name);
  arguments.Switch("--dereference", "Store what symbolic links point to.",
                   options_.dereference);
  arguments.Switch("--decompress",
                   "Store x.gz, .bz2, .xz, .zst or .lz4 as a searchable x.",
                   [this] { options_.decompress = Decompress; });
  arguments.Switch("--reproducible",
                   "Store no owners, and no time after SOURCE_DATE_EPOCH.",
                   options_.reproducible);
}

absl::StatusOr<PackOptions> PackFlags::Options() const {
  PackOptions options = options_;
  if (options.paths.empty() && lists_.empty()) {
    return absl::InvalidArgumentError("name a PATH, or give --files-from");
  }
  const bool reads_input = std::erase(options.paths, "-") > 0;
  if (reads_input == options.input_name.empty()) {
    return absl::InvalidArgumentError(reads_input ? "the path - needs --name"
                                                  : "--name needs the path -");
  }
  if (reads_input + std::ranges::count(lists_, "-") > 1) {
    return absl::InvalidArgumentError("standard input is named twice");
  }
  for (const std::string& list : lists_) {
    RETURN_IF_ERROR(ReadNames(list, null_ ? '\0' : '\n', options.listed));
  }
  if (options.reproducible) {
    ASSIGN_OR_RETURN(options.epoch, SourceDateEpoch());
  }
  return options;
}

}  // namespace tally::cli
