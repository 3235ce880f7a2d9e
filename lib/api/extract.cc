#include "lib/include/tally/extract.h"

#include <utility>

#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/values.h"
#include "lib/files/extract/extract.h"
#include "lib/store/read/select.h"

namespace tally {
inline namespace v1 {

absl::Status Extract(const Reader& archive, const ExtractOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    RETURN_IF_ERROR(api::CheckOutputPath(options.directory));
    const Archive& from = *Internals::ArchiveOf(archive);
    ASSIGN_OR_RETURN(Selection selection, Select(from, options.members));
    const Listener listener = job.listener(options.extracted);
    for (const absl::Status& miss : selection.misses) listener.error(miss);
    if (!options.members.empty() && selection.members.empty()) {
      return WithOption(
          "members", absl::NotFoundError(from.name() + ": no member selected"));
    }
    const Resources resources = job.resources();
    // Each check fails if a problem that nobody hears has stopped the job.
    RETURN_IF_ERROR(resources.progress.Advance(0));
    RETURN_IF_ERROR(ExtractMembers(from, std::move(selection.members), options,
                                   resources, listener));
    return resources.progress.Advance(0);
  });
}

}  // namespace v1
}  // namespace tally
