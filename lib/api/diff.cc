#include "lib/include/tally/diff.h"

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/values.h"
#include "lib/files/convert/decompress.h"
#include "lib/files/diff/diff.h"
#include "lib/include/tally/history.h"

namespace tally::api {
namespace {

using DifferenceVisitor = std::function<bool(const Difference&)>;

absl::StatusOr<ComparedTree> TreeOf(const DiffSide& side) {
  if (const Reader* const reader = std::get_if<Reader>(&side)) {
    return ComparedTree{Internals::ArchiveOf(*reader).get()};
  }
  const auto& directory = std::get<std::string>(side);
  RETURN_IF_ERROR(CheckFilePath(directory));
  return ComparedTree{.directory = directory};
}

absl::Status VisitDifferences(const ComparedTree& before,
                              const ComparedTree& after,
                              const DifferenceVisitor& visit,
                              const DiffOptions& options, Job& job,
                              std::optional<uint64_t> replaced = {}) {
  if (!visit) return absl::InvalidArgumentError("the callback is empty");
  ASSIGN_OR_RETURN(const std::vector<ChangedPath> changes,
                   FindDifferences(before, after,
                                   {options, Decompress, job.listener(),
                                    job.resources(), replaced}));
  bool more = true;
  for (const ChangedPath& change : changes) {
    const MemberPair& pair = change.members;
    Difference difference = {.path = pair.path(),
                             .content_differs = change.content_differs,
                             .metadata_differs = change.metadata_differs};
    if (pair.before) difference.before = InfoOf(*pair.before);
    if (pair.after) difference.after = InfoOf(*pair.after);
    RETURN_IF_ERROR(job.Call([&] {
      more = visit(difference);
      return absl::OkStatus();
    }));
    if (!more) break;
  }
  return job.Call(absl::OkStatus);
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::Status Diff(const DiffSide& before, const DiffSide& after,
                  const std::function<bool(const Difference&)>& visit,
                  const DiffOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    ASSIGN_OR_RETURN(const ComparedTree a, api::TreeOf(before));
    ASSIGN_OR_RETURN(const ComparedTree b, api::TreeOf(after));
    return api::VisitDifferences(a, b, visit, options, job);
  });
}

absl::Status ListChanges(const Reader& reader,
                         const std::function<bool(const Difference&)>& visit,
                         const JobOptions& job) {
  return api::RunJob(job, [&](api::Job& running) {
    const Archive& archive = *Internals::ArchiveOf(reader);
    std::shared_ptr<const Archive> before;
    if (archive.commit().first()) {
      before =
          std::make_shared<Archive>(archive, format::Commit(), Catalog({}));
    } else {
      ASSIGN_OR_RETURN(const Reader previous, OpenCommit(reader, "-1"));
      before = Internals::ArchiveOf(previous);
    }
    return api::VisitDifferences({before.get()}, {&archive}, visit,
                                 {.metadata = true}, running,
                                 archive.commit().replaced);
  });
}

}  // namespace v1
}  // namespace tally
