#include "lib/include/tally/reader.h"

#include <mutex>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/api/guard.h"
#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/search.h"
#include "lib/api/values.h"
#include "lib/search/questions/continuations.h"
#include "lib/search/questions/count.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/contents.h"
#include "lib/support/io/disk_file.h"

namespace tally {
namespace {

using api::Guarded;
using api::InfoOf;
using api::Job;
using api::RunJob;

// No job is there to be stopped, and the read has come out right.
Reporter OneAtATimeAndUnfailing(const Reporter& notice) {
  if (!notice) return nullptr;
  return [notice,
          mutex = std::make_shared<std::mutex>()](const absl::Status& status) {
    const std::lock_guard lock(*mutex);
    api::CallOut([&] {
      notice(status);
      return absl::OkStatus();
    }).IgnoreError();
  };
}

absl::Status NoCallback() {
  return absl::InvalidArgumentError("the callback is empty");
}

}  // namespace

struct Reader::State {
  static absl::StatusOr<Reader> Open(std::shared_ptr<const Source> source,
                                     const ReaderOptions& options) {
    ASSIGN_OR_RETURN(
        std::unique_ptr<Archive> opened,
        Archive::Open(std::move(source),
                      {.at = options.at,
                       .cache_bytes = options.cache_bytes,
                       .mended = OneAtATimeAndUnfailing(options.notice)}));
    return Reader(std::make_shared<State>(State{std::move(opened)}));
  }

  std::shared_ptr<const Archive> archive;
};

const std::shared_ptr<const Archive>& Internals::ArchiveOf(
    const Reader& reader) {
  return reader.state_->archive;
}

const std::string& Reader::name() const { return state_->archive->name(); }

Reader::Reader(std::shared_ptr<const State> state) : state_(std::move(state)) {}

absl::StatusOr<Reader> Reader::Open(const std::string& path,
                                    const ReaderOptions& options) {
  return Guarded([&]() -> absl::StatusOr<Reader> {
    ASSIGN_OR_RETURN(const std::string file, api::FilePath(path));
    ASSIGN_OR_RETURN(std::shared_ptr<Source> source, OpenForReading(file));
    return State::Open(std::move(source), options);
  });
}

absl::StatusOr<Reader> Reader::Open(std::shared_ptr<const Source> source,
                                    const ReaderOptions& options) {
  return Guarded([&]() -> absl::StatusOr<Reader> {
    ASSIGN_OR_RETURN(auto guarded, api::GuardSource(std::move(source)));
    return State::Open(std::move(guarded), options);
  });
}

CommitInfo Reader::commit() const { return InfoOf(state_->archive->commit()); }

absl::Status Reader::List(
    std::string_view prefix,
    const std::function<bool(const MemberInfo&)>& visit) const {
  return Guarded([&] {
    if (!visit) return NoCallback();
    bool enough = false;
    const absl::Status listed =
        state_->archive->catalog().ForEach(prefix, [&](const Member& member) {
          const MemberInfo info = InfoOf(member);
          return api::CallOut([&] {
            enough = !visit(info);
            return enough ? absl::CancelledError("enough") : absl::OkStatus();
          });
        });
    return enough ? absl::OkStatus() : listed;
  });
}

absl::StatusOr<std::optional<MemberInfo>> Reader::Find(
    std::string_view path) const {
  return Guarded([&]() -> absl::StatusOr<std::optional<MemberInfo>> {
    ASSIGN_OR_RETURN(const auto member, state_->archive->catalog().Find(path));
    if (!member) return std::nullopt;
    return InfoOf(*member);
  });
}

absl::StatusOr<std::string> Reader::Read(std::string_view path, uint64_t offset,
                                         uint64_t length) const {
  return Guarded([&]() -> absl::StatusOr<std::string> {
    const Archive& archive = *state_->archive;
    ASSIGN_OR_RETURN(const auto member, archive.catalog().Find(path));
    if (member && member->type == MemberType::kFile) {
      return ReadRange(archive, *member, offset, length);
    }
    const absl::Status why =
        member ? absl::InvalidArgumentError("not a regular file")
               : absl::NotFoundError("not found in the archive");
    return About(archive.name(), About(path, why));
  });
}

absl::StatusOr<uint64_t> Reader::Count(std::string_view bytes,
                                       const JobOptions& job) const {
  return RunJob(job, [&](Job& running) -> absl::StatusOr<uint64_t> {
    if (bytes.empty()) return absl::InvalidArgumentError("nothing to count");
    const Archive* const archive = state_->archive.get();
    ASSIGN_OR_RETURN(
        const std::vector<uint64_t> counts,
        CountStrings({&archive, 1}, {&bytes, 1}, running.resources()));
    return counts[0];
  });
}

absl::StatusOr<std::vector<Continuation>> Reader::Next(
    const NextQuery& query, const JobOptions& job) const {
  using Result = absl::StatusOr<std::vector<Continuation>>;
  return RunJob(job, [&](Job& running) -> Result {
    if (query.length > kMaxNextBytes) {
      return absl::InvalidArgumentError(
          absl::StrCat("the length must be at most ", kMaxNextBytes));
    }
    const Archive* const archive = state_->archive.get();
    return FindContinuations({&archive, 1}, ContinuationOptions::For(query),
                             running.resources());
  });
}

absl::Status Reader::Search(const SearchQuery& query,
                            const std::function<bool(const FoundLine&)>& found,
                            const JobOptions& job) const {
  return RunJob(job, [&](Job& running) {
    return found ? api::FindLines(*state_->archive, query, found, running)
                 : NoCallback();
  });
}

}  // namespace tally
