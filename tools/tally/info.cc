#include <cstring>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "lib/include/tally/summary.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/json.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

struct InfoPart {
  const char* name;
  uint64_t bytes;
};

// They add up to the archive's size.
std::vector<InfoPart> PartsOf(const ArchiveSummary& summary) {
  std::vector<InfoPart> parts = {
      {"tries", summary.tries},       {"stored", summary.stored},
      {"counts", summary.counts},     {"samples", summary.samples},
      {"pieces", summary.pieces},     {"names", summary.names},
      {"catalogs", summary.catalogs}, {"commit", summary.commit},
      {"parity", summary.parity},     {"framing", summary.framing},
      {"history", summary.history}};
  if (summary.encryption > 0)
    parts.push_back({"encryption", summary.encryption});
  return parts;
}

double Ratio(const CommitInfo& commit, const ArchiveSummary& summary) {
  return static_cast<double>(commit.content_bytes) /
         static_cast<double>(summary.archive_bytes);
}

// Damage to the history is left for `log` and `verify` to report.
bool HasEarlierCommits(const Reader& archive) {
  int commits = 0;
  ReadLog(archive, [&](const LogEntry&) {
    return ++commits < 2;
  }).IgnoreError();
  return commits > 1;
}

std::string CompactionAdvice(const Reader& archive,
                             const CompactionGain& gain) {
  if (!gain.pays) return "would gain little";
  std::vector<std::string> gains;
  if (gain.bytes > 0) gains.push_back("free about " + RoundedSize(gain.bytes));
  if (gain.segments > 0) {
    gains.push_back("save searching " + Counted(gain.segments, "segment"));
  }
  if (gain.mixed_bytes > 0) {
    gains.push_back("speed up counts in " + RoundedSize(gain.mixed_bytes));
  }
  return absl::StrCat(
      "would ", absl::StrJoin(gains, ", "),
      HasEarlierCommits(archive) ? ", but drop the earlier commits" : "");
}

std::string InfoText(const Reader& archive, const ArchiveSummary& summary) {
  const CommitInfo commit = archive.commit();
  std::string text;
  const auto row = [&](const char* name, const std::string& value) {
    absl::StrAppendFormat(&text, "%-16s%s\n", absl::StrCat(name, ":"), value);
  };
  row("format version", absl::StrCat(summary.format_version));
  if (summary.encryption > 0) row("encrypted", "yes");
  row("commit", absl::StrCat(commit.number));
  row("members", absl::StrCat(commit.members));
  row("segments", absl::StrFormat("%d (%d stored)", summary.segments,
                                  summary.stored_segments));
  if (summary.line_trie_segments > 0) {
    row("line tries", absl::StrCat(summary.line_trie_segments));
  }
  row("content", absl::StrCat(commit.content_bytes, " bytes"));
  row("archive", absl::StrCat(summary.archive_bytes, " bytes"));
  for (const InfoPart& part : PartsOf(summary)) {
    absl::StrAppendFormat(&text, "  %s%*d %5.1f%%\n", part.name,
                          22 - std::strlen(part.name), part.bytes,
                          100.0 * part.bytes / summary.archive_bytes);
  }
  row("ratio", absl::StrFormat("%.2f to 1", Ratio(commit, summary)));
  row("entropy", absl::StrFormat("%.4f bits a byte, order 0", summary.entropy));
  row("compact", CompactionAdvice(archive, summary.compaction));
  return text;
}

std::string InfoJson(const CommitInfo& commit, const ArchiveSummary& summary) {
  JsonObject parts;
  for (const InfoPart& part : PartsOf(summary))
    parts.Number(part.name, part.bytes);
  return JsonObject()
      .Number("format_version", summary.format_version)
      .Number("commit", commit.number)
      .Number("members", commit.members)
      .Number("segments", summary.segments)
      .Number("stored_segments", summary.stored_segments)
      .Number("content_bytes", commit.content_bytes)
      .Number("archive_bytes", summary.archive_bytes)
      .Raw("parts", parts.Text())
      .Real("ratio", Ratio(commit, summary))
      .Real("entropy", summary.entropy)
      .Number("reclaimable_bytes", summary.compaction.bytes)
      .Flag("compact_pays", summary.compaction.pays)
      .Number("line_trie_segments", summary.line_trie_segments)
      .Flag("encrypted", summary.encryption > 0)
      .Line();
}

class Info final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to describe.", path_);
    arguments.Switch("--json", "Print one JSON object.", json_);
    reading_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions&) override {
    ASSIGN_OR_RETURN(const Reader archive, reading_.OpenReader(path_));
    ASSIGN_OR_RETURN(const ArchiveSummary summary, Summarize(archive));
    RETURN_IF_ERROR(Print(json_ ? InfoJson(archive.commit(), summary)
                                : InfoText(archive, summary)));
    return Exit::kSuccess;
  }

 private:
  std::string path_;
  bool json_ = false;
  ReadFlags reading_;
};

}  // namespace

CommandInfo InfoCommand() {
  return {
      "info", "Describe an archive: members, sizes by part, entropy.",
      "Members, content and entropy are those of the live members. History\n"
      "is what only earlier commits need.\n"
      "\n"
      "Example:\n"
      "  tally info src.tly\n",
      Make<Info>};
}

}  // namespace tally::cli
