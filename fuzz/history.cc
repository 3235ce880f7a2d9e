// All that reads or keeps earlier commits, on a forged archive. If verify
// passes each commit, the answers must also be right.

#include "lib/store/read/history.h"

#include <optional>
#include <string>
#include <vector>

#include "fuzz/harness.h"
#include "lib/search/grep/search.h"
#include "lib/search/history/version_archive.h"
#include "lib/store/merge/keep_history.h"
#include "lib/store/recover/verify.h"

namespace tally::fuzz {
namespace {

// Nothing unless the commit is sound.
std::optional<test::Files> FilesOfSound(const Archive& archive) {
  const auto findings = Verify(archive, {});
  if (!findings.ok() || !findings->sound()) return std::nullopt;
  return test::ReadFiles(archive).value();
}

void SearchVersions(const Archive& archive) {
  static const std::string pattern = "abba";
  static const Matcher matcher = *Matcher::Compile({&pattern, 1}, {});
  const auto versions = VersionArchive::Make(archive, {}, matcher, {},
                                             [](const absl::Status&) {});
  if (!versions.ok()) return;
  RecordingSink ignored;
  Search(*versions->archive(), matcher, {}, ignored).IgnoreError();
}

void UseHistory(const std::string& bytes) {
  for (const CommitName& name :
       {CommitName{"v1"}, CommitName{"-1"}, CommitName{"a day", 86400}}) {
    test::OpenBytes(bytes, {.at_name = name}).IgnoreError();
  }
  const auto latest = test::OpenBytes(bytes);
  if (!latest.ok()) return;
  const auto history = History::Read(**latest);
  if (!history.ok()) return;
  std::vector<std::optional<test::Files>> states;
  bool sound = true;
  for (const format::Commit& commit : history->commits()) {
    const auto archive = test::OpenBytes(bytes, {.at = commit.number});
    RequireOk(archive.status());
    if (!IsSmall(**archive)) return;
    sound &= states.emplace_back(FilesOfSound(**archive)).has_value();
  }
  SearchVersions(**latest);

  const auto out = std::make_shared<MemoryFile>();
  const MergeOptions options = {.write = test::TinyOptions(),
                                .fast = bytes.size() % 2 == 0};
  if (!CompactHistory(*history, out, options).ok() || !sound) return;
  for (size_t i = 0; i < states.size(); ++i) {
    const auto kept =
        test::OpenBytes(out->bytes(), {.at = history->commits()[i].number});
    RequireOk(kept.status());
    Require(FilesOfSound(**kept) == states[i], "compact changed a commit");
  }
}

}  // namespace
}  // namespace tally::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  tally::fuzz::UseHistory(
      tally::fuzz::ResealedArchive(tally::fuzz::AsText(data, size)));
  return 0;
}
