#include "lib/include/tally/mount.h"

#include <utility>

#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/values.h"
#include "lib/files/fuse/session.h"
#include "lib/files/mount/filesystem.h"

namespace tally {
inline namespace v1 {

struct Mount::State {
  State(const Reader& reader, const JobOptions& options)
      : archive(Internals::ArchiveOf(reader)), job(options) {}

  absl::Status Open(const std::string& directory, bool handle_signals) {
    RETURN_IF_ERROR(job.Start());
    RETURN_IF_ERROR(api::CheckFilePath(directory));
    const Resources resources = job.resources();
    ASSIGN_OR_RETURN(filesystem,
                     Filesystem::Open(*archive, resources, job.listener()));
    // A member that was left out may have stopped the job.
    RETURN_IF_ERROR(resources.progress.Advance(0));
    using enum FuseSession::Signals;
    ASSIGN_OR_RETURN(session,
                     FuseSession::Mount(*filesystem, directory,
                                        handle_signals ? kHandle : kLeave));
    return absl::OkStatus();
  }

  const std::shared_ptr<const Archive> archive;
  api::Job job;
  std::unique_ptr<Filesystem> filesystem;
  std::unique_ptr<FuseSession> session;
};

absl::StatusOr<Mount> Mount::Open(const Reader& archive,
                                  const std::string& directory,
                                  const MountOptions& options) {
  return api::Guarded([&]() -> absl::StatusOr<Mount> {
    auto state = std::make_unique<State>(archive, options.job);
    RETURN_IF_ERROR(
        state->job.Explain(state->Open(directory, options.handle_signals)));
    return Mount(std::move(state));
  });
}

Mount::Mount(std::unique_ptr<State> state) : state_(std::move(state)) {}
Mount::Mount(Mount&& other) noexcept = default;
Mount& Mount::operator=(Mount&& other) noexcept = default;
Mount::~Mount() = default;

absl::Status Mount::Serve() {
  return api::Guarded([&] { return state_->session->Serve(); });
}

void Mount::Stop() { state_->session->Stop(); }

}  // namespace v1
}  // namespace tally
