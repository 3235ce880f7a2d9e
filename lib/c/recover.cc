#include "lib/include/tally/c/recover.h"

#include <string>
#include <vector>

#include "lib/c/batch.h"
#include "lib/c/change.h"
#include "lib/c/io.h"
#include "lib/include/tally/recover.h"

namespace tally::c {
namespace {

tally_strings CopyMessages(const std::vector<absl::Status>& all, Arena& arena) {
  const auto item = [](const absl::Status& status, Arena& into) {
    return into.CopyName(MessageOf(status));
  };
  return {arena.CopyEach(all, item), all.size()};
}

tally_verify_report VerifyItem(const VerifyReport& report, Arena& arena) {
  return {CopyMessages(report.damage, arena), report.mendable,
          CopyPaths(report.lost, arena),
          CopyMessages(report.old_damage, arena)};
}

tally_repair_report RepairItem(const RepairReport& report, Arena& arena) {
  return {report.mended, report.improved, CopyMessages(report.unmended, arena)};
}

tally_salvage_report SalvageItem(const SalvageReport& report, Arena& arena) {
  return {report.members, CopyPaths(report.lost, arena),
          CopyPaths(report.outdated, arena), report.unaccounted,
          CopyPaths(report.unconfirmed, arena)};
}

}  // namespace
}  // namespace tally::c

namespace c = tally::c;

tally_error* tally_verify(const tally_archive* archive, const tally_job* job,
                          tally_batch** report) {
  return c::Give(report, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(const tally::JobOptions options, c::JobOf(job));
    return c::BatchOfOne(tally::Verify(reader, options), c::VerifyItem);
  });
}

tally_error* tally_verify_checksums(const tally_input* archive,
                                    const tally_remote* remote,
                                    const tally_job* job,
                                    tally_batch** report) {
  return c::Give(report, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally::JobOptions options, c::JobOf(job));
    ASSIGN_OR_RETURN(const auto own, c::RemoteOf(remote, options.notice));
    ASSIGN_OR_RETURN(const auto source, c::OpenInputSource(archive, own));
    return c::BatchOfOne(tally::VerifyChecksums(source, options),
                         c::VerifyItem);
  });
}

tally_error* tally_repair(const char* archive, const tally_input* copy,
                          const tally_change* change, tally_batch** report) {
  return c::Give(report, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const c::GivenChange own, c::ChangeOf(change));
    ASSIGN_OR_RETURN(const std::string path, c::PathToUpdate(archive, own));
    if (own.options.encryption != tally::Encryption::kUnstated ||
        !own.options.new_keys.empty() || own.options.key_from) {
      return absl::InvalidArgumentError(
          "a repair cannot change an archive's encryption or its keys");
    }
    tally::RepairOptions options = {.lock = own.options.lock,
                                    .job = own.options.job,
                                    .format = own.options.format};
    if (copy != nullptr) {
      ASSIGN_OR_RETURN(options.copy, c::OpenInputSource(copy, own.remote));
    }
    return c::BatchOfOne(tally::Repair(path, options), c::RepairItem);
  });
}

tally_error* tally_salvage(const char* archive, const tally_input* damaged,
                           const tally_change* change, tally_batch** report) {
  return c::Give(report, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const c::GivenChange own, c::ChangeOf(change));
    ASSIGN_OR_RETURN(const auto source,
                     c::OpenInputSource(damaged, own.remote));
    const auto salvage = [&](auto&& out) {
      return tally::Salvage(out, source, own.options);
    };
    return c::BatchOfOne(c::WriteTo(archive, own.sink, salvage),
                         c::SalvageItem);
  });
}
