#include "tools/tally/question_flags.h"

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "tools/tally/archive_operands.h"
#include "tools/tally/console.h"
#include "tools/tally/json.h"

namespace tally::cli {

void QuestionFlags::Declare(Arguments& arguments) {
  arguments.Switch("--json", "Print one JSON object a line", json_);
  read_.DeclareSelection(arguments);
  read_.Declare(arguments);
}

absl::StatusOr<ReaderSet> QuestionFlags::Open(
    const std::vector<std::string>& paths) const {
  return Open(ExpandOperands(paths));
}

absl::StatusOr<ReaderSet> QuestionFlags::Open(
    const std::vector<FoundArchive>& found) const {
  if (found.empty()) return absl::InvalidArgumentError("no ARCHIVE given");
  ReaderSet archives = read_.OpenSet(found);
  RETURN_IF_ERROR(archives.OpenAll());
  read_.selection().WarnIfEmpty(archives);
  return archives;
}

absl::Status QuestionFlags::PrintCounted(uint64_t count, std::string_view name,
                                         std::string_view text) const {
  return Print(
      json_ ? JsonObject().Number("count", count).Bytes(name, text).Line()
            : absl::StrCat(count, "\t", Escaped(text), "\n"));
}

absl::StatusOr<Exit> QuestionFlags::PrintContinuations(
    const std::vector<std::string>& paths, const NextQuery& query,
    const JobOptions& job) const {
  ASSIGN_OR_RETURN(const ReaderSet archives, Open(paths));
  ASSIGN_OR_RETURN(const auto found, FindNext(archives, query, job));
  for (const auto& [count, text] : found) {
    RETURN_IF_ERROR(PrintCounted(count, "string", text));
  }
  return Exit::kSuccess;
}

void DeclareLength(Arguments& arguments, const char* help, uint32_t& length) {
  arguments.Option("--length", "N", help, [&length](const std::string& typed) {
    if (absl::SimpleAtoi(typed, &length) && length > 0 &&
        length <= kMaxNextBytes) {
      return absl::OkStatus();
    }
    return absl::InvalidArgumentError(absl::StrCat(
        "'", typed, "' is not a number from 1 to ", kMaxNextBytes));
  });
}

absl::StatusOr<std::string> Unescaped(const std::string& typed) {
  if (typed.empty()) return absl::InvalidArgumentError("needs a byte");
  if (typed == "\\") return typed;
  std::string bytes;
  if (absl::CUnescape(typed, &bytes)) return bytes;
  return absl::InvalidArgumentError(absl::StrCat(
      "'", typed, R"(' has an unknown escape; a backslash is \\)"));
}

}  // namespace tally::cli
