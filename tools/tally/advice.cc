#include "tools/tally/advice.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "lib/include/tally/convert.h"
#include "lib/include/tally/reader.h"
#include "lib/include/tally/remote.h"
#include "tools/tally/commands.h"
#include "tools/tally/option_advice.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

// What other programs call our commands.
constexpr std::pair<std::string_view, const char*> kOtherNames[] = {
    {"append", "add"},
    {"update", "add"},
    {"c", "pack"},
    {"create", "pack"},
    {"compress", "pack"},
    {"zip", "pack"},
    {"x", "extract"},
    {"unpack", "extract"},
    {"unzip", "extract"},
    {"untar", "extract"},
    {"decompress", "extract"},
    {"l", "list"},
    {"ls", "list"},
    {"t", "list"},
    {"rm", "remove"},
    {"delete", "remove"},
    {"search", "grep"},
    {"find", "grep"},
    {"test", "verify"},
    {"check", "verify"},
    {"fsck", "verify"},
    {"history", "log"},
    {"stat", "info"},
    {"convert", "import"},
    {"encrypt", "compact --encrypt --keep-all"},
    {"decrypt", "compact --no-encrypt --keep-all"},
    {"keygen", "key generate"},
    {"passwd", "key add"},
    {"version", "--version"}};

// The command that does what tar does with letters such as "-xzvf", or null.
const char* ForTarLetters(std::string_view word) {
  constexpr size_t kNone = std::string_view::npos;
  const size_t mode = word.find_first_of("cxtr");
  if (mode == kNone || !word.ends_with('f') ||
      word.find_first_not_of("-cxtrzjJapvf") != kNone) {
    return nullptr;
  }
  switch (word[mode]) {
    case 'c':
      return "pack";
    case 'x':
      return "extract";
    case 't':
      return "list";
    default:
      return "add";
  }
}

std::string CommandLine(const std::string& command,
                        std::span<const std::string> words) {
  std::string line = "tally " + command;
  for (const std::string& word : words) line += " " + ShellWord(word);
  return line;
}

bool Exists(const std::string& path) {
  std::error_code error;
  return std::filesystem::exists(std::filesystem::symlink_status(path, error));
}

// The operand that was meant as the archive, if it is not the one in its place.
std::optional<size_t> MisplacedArchive(std::span<const std::string> operands,
                                       const ArchiveOperand& archive) {
  const std::string& given = operands[archive.place];
  if (given == "-") return std::nullopt;
  if (archive.may_be_new && !Exists(given)) return std::nullopt;
  if (archive.may_be_new && operands.back().ends_with(".tly") &&
      !Exists(operands.back())) {
    return operands.size() - 1;
  }
  if (given.ends_with(".tly") || IsArchive(given)) return std::nullopt;
  // Where several are taken, a later one is in its place too.
  const size_t end = archive.more_follow ? archive.place : operands.size();
  for (size_t i = 0; i < end; ++i) {
    if (IsArchive(operands[i])) return i;
  }
  return std::nullopt;
}

std::string AdviseImport(const std::string& path) {
  std::filesystem::path name = std::filesystem::path(path).stem();
  if (name.extension() == ".tar") name = name.stem();
  std::vector<std::string> words = {name.string() + ".tly", path};
  for (std::string& word : words) {
    if (word.starts_with('-')) word.insert(0, "./");
  }
  return absl::StrCat(path, " is in another format; to convert it, run: ",
                      CommandLine("import", words));
}

}  // namespace

std::string AdviseOnCommand(std::span<const std::string> words) {
  const std::string& typed = words[0];
  std::vector<std::string> names;
  for (const CommandInfo& command : AllCommands()) {
    names.emplace_back(command.name);
    if (words.size() == 1 || words[1] != command.name || typed.starts_with('-'))
      continue;
    std::vector<std::string> rest(words.begin() + 2, words.end());
    const bool comes_first = command.make()->archive_operand().place == 0;
    rest.insert(comes_first ? rest.begin() : rest.end(), typed);
    return "; did you mean: " + CommandLine(command.name, rest);
  }
  const char* meant = ForTarLetters(typed);
  for (const auto& [other, ours] : kOtherNames) {
    if (typed == other) meant = ours;
  }
  if (meant != nullptr) names = {meant};
  const std::string advice = DidYouMean(meant ? meant : typed, names);
  return advice.empty() ? "; see 'tally --help'" : advice;
}

std::optional<std::string> AdviseOnOperands(const std::string& command,
                                            std::span<const std::string> words,
                                            std::span<const size_t> operands,
                                            const ArchiveOperand& archive) {
  if (operands.size() <= archive.place) return std::nullopt;
  std::vector<std::string> values;
  for (const size_t word : operands) values.push_back(words[word]);

  const std::string& given = values[archive.place];
  if (IsArchive(archive.output) && !IsArchive(given)) {
    std::vector<std::string> fixed(words.begin(), words.end());
    for (std::string& word : fixed) {
      if (word == archive.output || word.ends_with("=" + archive.output)) {
        word.replace(word.size() - archive.output.size(), std::string::npos,
                     given);
      }
    }
    fixed[operands[archive.place]] = archive.output;
    return "did you mean: " + CommandLine(command, fixed);
  }
  if (const std::optional<size_t> meant = MisplacedArchive(values, archive)) {
    const std::string path = values[*meant];
    values.erase(values.begin() + *meant);
    values.insert(values.begin() + archive.place, path);
    std::vector<std::string> fixed(words.begin(), words.end());
    for (size_t i = 0; i < values.size(); ++i) fixed[operands[i]] = values[i];
    return "did you mean: " + CommandLine(command, fixed);
  }
  const size_t end = archive.more_follow ? values.size() : archive.place + 1;
  for (size_t i = archive.place + !archive.is_read; i < end; ++i) {
    if (LooksImportable(values[i])) return AdviseImport(values[i]);
  }
  return std::nullopt;
}

absl::Status AdviseDownload(const absl::Status& failure) {
  const std::vector<std::string> parts =
      absl::StrSplit(failure.message(), ": ");
  if (parts.size() < 2 || parts.back() != std::strerror(ENOENT)) return failure;
  const std::string& name = parts[parts.size() - 2];
  if (!IsUrl(name)) return failure;
  return absl::InvalidArgumentError(
      NameOf(name) +
      ": only a tally archive is read by URL; download this first");
}

absl::Status AdviseSalvage(const absl::Status& failure) {
  if (!absl::IsDataLoss(failure)) return failure;
  if (const char* const advice = AdviceOnKeyTable(failure)) {
    return absl::DataLossError(absl::StrCat(failure.message(), "; ", advice));
  }
  return absl::DataLossError(absl::StrCat(
      failure.message(), "; 'tally repair --salvage OUT' packs what is left"));
}

}  // namespace tally::cli
