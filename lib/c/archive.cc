#include "lib/c/archive.h"

#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/c/batch.h"
#include "lib/c/call.h"
#include "lib/c/io.h"
#include "lib/c/keys.h"
#include "lib/include/tally/find.h"
#include "lib/include/tally/summary.h"

namespace tally::c {
namespace {

absl::StatusOr<tally_archive*> OpenInputs(const std::vector<GivenInput>& inputs,
                                          const tally_open_options* given) {
  ASSIGN_OR_RETURN(const tally_open_options fields, Load(given));
  ReaderOptions options;
  options.at_name = StringOf(fields.at);
  options.keys = KeyringOf(fields.keyring);
  options.notice = ReporterOf(fields.notice, fields.context);
  ASSIGN_OR_RETURN(options.remote, RemoteOf(fields.remote, options.notice));
  const tally_job job = {sizeof job, fields.threads, fields.memory};
  ASSIGN_OR_RETURN(const JobOptions reading, JobOf(&job));

  std::vector<FoundArchive> archives;
  std::vector<std::optional<std::string>> locations;
  for (const GivenInput& input : inputs) {
    if (input.source) {
      archives.push_back(
          {input.location, [source = input.source] { return source; }});
      locations.emplace_back();
      continue;
    }
    ASSIGN_OR_RETURN(std::vector<FoundArchive> found,
                     FindArchives(input.location, options.remote));
    for (FoundArchive& each : found) {
      if (each.missing) return each.open().status();
      locations.emplace_back(each.listed ? each.name : input.location);
      archives.push_back(std::move(each));
    }
  }
  const ReaderSet set = ReaderSet::Of(archives, options);
  if (set.size() == 1) RETURN_IF_ERROR(set.Get(0).status());
  return new tally_archive{set, std::move(locations), reading};
}

absl::StatusOr<MemberSelection> SelectionOf(const tally_selection* given) {
  ASSIGN_OR_RETURN(const tally_selection fields, Load(given));
  MemberSelection selection;
  for (const std::string& glob : StringsOf(fields.globs)) {
    RETURN_IF_ERROR(selection.AddGlob(glob));
  }
  ASSIGN_OR_RETURN(const auto newer, TimeIfGiven(fields.newer_than));
  ASSIGN_OR_RETURN(const auto older, TimeIfGiven(fields.older_than));
  if (newer) selection.KeepNewerThan(*newer);
  if (older) selection.KeepOlderThan(*older);
  return selection;
}

tally_summary SummaryItem(const ArchiveSummary& summary, Arena&) {
  return {.format_version = summary.format_version,
          .segments = summary.segments,
          .stored_segments = summary.stored_segments,
          .line_trie_segments = summary.line_trie_segments,
          .archive_bytes = summary.archive_bytes,
          .parity_bytes = summary.parity,
          .history_bytes = summary.history,
          .compaction_bytes = summary.compaction.bytes,
          .entropy = summary.entropy,
          .encryption_bytes = summary.encryption};
}

}  // namespace

absl::StatusOr<Reader> ReaderOf(const tally_archive* archive) {
  RETURN_IF_ERROR(Need(archive));
  if (archive->set.size() == 1) return archive->set.Get(0);
  return absl::InvalidArgumentError(absl::StrCat(
      "this needs one archive, and there are ", archive->set.size()));
}

absl::StatusOr<CachedReader> CachedReaderOf(const tally_archive* archive) {
  ASSIGN_OR_RETURN(const Reader reader, ReaderOf(archive));
  const std::lock_guard lock(archive->mutex);
  if (!archive->cached) {
    ASSIGN_OR_RETURN(archive->cached,
                     CachedReader::Open(reader, archive->reading));
  }
  return *archive->cached;
}

}  // namespace tally::c

namespace c = tally::c;

tally_error* tally_open(const char* location, const tally_open_options* options,
                        tally_archive** archive) {
  const tally_input input = {sizeof input, location};
  const tally_input* const inputs[] = {&input, nullptr};
  return tally_open_inputs(inputs, options, archive);
}

tally_error* tally_open_inputs(const tally_input* const* inputs,
                               const tally_open_options* options,
                               tally_archive** archive) {
  return c::Give(archive, [&]() -> absl::StatusOr<tally_archive*> {
    ASSIGN_OR_RETURN(const auto given, c::InputsOf(inputs, c::InputUse::kRead));
    return c::OpenInputs(given, options);
  });
}

void tally_archive_free(tally_archive* archive) { delete archive; }

size_t tally_archive_count(const tally_archive* archive) {
  return archive != nullptr ? archive->set.size() : 0;
}

const char* tally_archive_name(const tally_archive* archive, size_t index) {
  if (index >= tally_archive_count(archive)) return nullptr;
  return archive->set.name(index).c_str();
}

const char* tally_archive_location(const tally_archive* archive, size_t index) {
  if (index >= tally_archive_count(archive)) return nullptr;
  const std::optional<std::string>& location = archive->locations[index];
  return location ? location->c_str() : nullptr;
}

tally_error* tally_archive_get(const tally_archive* archive, size_t index,
                               tally_archive** one) {
  return c::Give(one, [&]() -> absl::StatusOr<tally_archive*> {
    RETURN_IF_ERROR(c::Need(archive));
    if (index >= archive->set.size()) {
      return absl::OutOfRangeError(absl::StrCat("no archive ", index));
    }
    ASSIGN_OR_RETURN(const tally::Reader reader, archive->set.Get(index));
    return new tally_archive{
        reader, {archive->locations[index]}, archive->reading};
  });
}

tally_error* tally_archive_subset(const tally_archive* archive,
                                  const tally_selection* selection,
                                  tally_archive** subset) {
  return c::Give(subset, [&]() -> absl::StatusOr<tally_archive*> {
    RETURN_IF_ERROR(c::Need(archive));
    ASSIGN_OR_RETURN(const auto admitted, c::SelectionOf(selection));
    return new tally_archive{archive->set.Subset(admitted), archive->locations,
                             archive->reading};
  });
}

tally_error* tally_archive_commit(const tally_archive* archive,
                                  tally_commit* commit) {
  return c::Give(commit, [&]() -> absl::StatusOr<tally_commit> {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    return c::CommitToC(reader.commit());
  });
}

tally_error* tally_archive_encrypted(const tally_archive* archive,
                                     int* encrypted) {
  return c::Give(encrypted, [&]() -> absl::StatusOr<int> {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    return reader.encrypted() ? 1 : 0;
  });
}

tally_error* tally_summarize(const tally_archive* archive,
                             tally_batch** summary) {
  return c::Give(summary, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    return c::BatchOfOne(tally::Summarize(reader), c::SummaryItem);
  });
}
