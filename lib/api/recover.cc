#include "lib/include/tally/recover.h"

#include <cerrno>
#include <utility>

#include "lib/api/guard.h"
#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/output.h"
#include "lib/api/values.h"
#include "lib/store/recover/repair.h"
#include "lib/store/recover/salvage.h"
#include "lib/store/recover/verify.h"

namespace tally::api {
namespace {

absl::StatusOr<RepairReport> RepairJob(const std::string& archive,
                                       const RepairOptions& options, Job& job) {
  ASSIGN_OR_RETURN(
      const auto out,
      Output(archive).Create({.replace = true, .lock = options.lock}, job));
  const std::shared_ptr<const Source> damaged = out->replaced();
  if (!damaged) return SystemError(archive, ENOENT);
  if (options.format) {
    const auto located = LocateLatestCommit(damaged, nullptr);
    if (located.ok()) {
      const Archive unread({damaged}, {{located->requirements}});
      RETURN_IF_ERROR(CheckFormat(unread, options.format));
    }
  }
  const Progress progress = job.resources().progress;
  RepairReport report;
  if (options.copy) {
    ASSIGN_OR_RETURN(const auto copy, GuardSource(options.copy));
    ASSIGN_OR_RETURN(
        report, RepairFromCopy(damaged, copy, *out, progress, job.notices()));
  } else {
    ASSIGN_OR_RETURN(report, tally::Repair(damaged, *out, progress));
  }
  if (report.mended + report.improved > 0) RETURN_IF_ERROR(out->Publish());
  return report;
}

absl::StatusOr<SalvageReport> SalvageTo(const Output& output,
                                        std::shared_ptr<const Source> damaged,
                                        const ChangeOptions& options) {
  return RunJob(options.job, [&](Job& job) -> absl::StatusOr<SalvageReport> {
    ASSIGN_OR_RETURN(const auto source, GuardSource(std::move(damaged)));
    ASSIGN_OR_RETURN(WriteOptions write,
                     WriteOptionsOf(options, format::Operation::kSalvage, job));
    ASSIGN_OR_RETURN(const auto out, output.Create(options, job));
    ASSIGN_OR_RETURN(SalvageReport report,
                     tally::Salvage(source, out, std::move(write)));
    if (report.members > 0) RETURN_IF_ERROR(out->Publish());
    return report;
  });
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<VerifyReport> Verify(const Reader& reader,
                                    const JobOptions& job) {
  return api::RunJob(job, [&](api::Job& running) {
    return tally::Verify(Internals::ArchiveOf(reader)->whole(),
                         running.resources());
  });
}

absl::StatusOr<VerifyReport> VerifyChecksums(
    std::shared_ptr<const Source> archive, const JobOptions& job) {
  return api::RunJob(
      job, [&](api::Job& running) -> absl::StatusOr<VerifyReport> {
        ASSIGN_OR_RETURN(auto source, api::GuardSource(std::move(archive)));
        return tally::VerifyStoredBytes(std::move(source),
                                        running.resources().progress);
      });
}

absl::StatusOr<RepairReport> Repair(const std::string& archive,
                                    const RepairOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::RepairJob(archive, options, job);
  });
}

absl::StatusOr<SalvageReport> Salvage(const std::string& archive,
                                      std::shared_ptr<const Source> damaged,
                                      const ChangeOptions& options) {
  return api::Guarded(
      [&] { return api::SalvageTo(archive, std::move(damaged), options); });
}

absl::StatusOr<SalvageReport> Salvage(Sink& archive,
                                      std::shared_ptr<const Source> damaged,
                                      const ChangeOptions& options) {
  return api::SalvageTo(archive, std::move(damaged), options);
}

}  // namespace v1
}  // namespace tally
