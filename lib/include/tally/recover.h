// Finding damage, and undoing it. tally.h has the failures that any call may
// return.
//
// Damage is what the reports tell of, and a sector that cannot be read counts
// as damage. Any other failure, such as a want of memory, fails the call and
// never makes a member lost. The functions are thread-safe.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "change.h"
#include "job.h"
#include "reader.h"
#include "source.h"

namespace tally {
inline namespace v1 {

// The type of a payload that damage has if Repair can undo it.
inline constexpr char kMendablePayload[] = "tally/mendable";

struct VerifyReport {
  // Each names the archive and an offset.
  std::vector<absl::Status> damage = {};
  // Whether Repair would undo all of it.
  bool mendable = true;
  // The members that cannot be read, by path.
  std::vector<std::string> lost = {};
  // Beyond parity, in contents that only earlier commits have. It leaves the
  // archive sound, so that storing the lost members again is a cure.
  std::vector<absl::Status> old_damage = {};

  bool sound() const { return damage.empty(); }
};

// Checks every byte up to the end of the reader's commit, decodes every member,
// and checks that the catalogs and the counts agree with them. In an encrypted
// archive it also authenticates every frame, those of earlier commits too.
absl::StatusOr<VerifyReport> Verify(const Reader& reader,
                                    const JobOptions& job = {});

// Checks only the checksums and the parity, up to the end of the latest commit.
// It needs no key, decodes nothing and names no member as lost. Anyone can make
// checksums right, so this finds accidents, and not forgeries.
absl::StatusOr<VerifyReport> VerifyChecksums(
    std::shared_ptr<const Source> archive, const JobOptions& job = {});

struct RepairOptions {
  // A second copy of the archive, which supplies what parity cannot. It may be
  // damaged or cut short too, and may have fewer commits or more.
  std::shared_ptr<const Source> copy = nullptr;

  bool lock = true;  // As in ChangeOptions.
  JobOptions job = {};
  // A repair never changes the format. If this is set, it fails as an update
  // does on an archive that opens and is in a later one.
  std::optional<uint32_t> format = std::nullopt;
};

// A part is the header, the key table, a segment, a catalog, a note or a
// commit.
struct RepairReport {
  uint64_t mended = 0;                      // The parts that are whole again.
  std::vector<absl::Status> unmended = {};  // The damage that is left.
  uint64_t improved = 0;  // The unmended parts that the copy made less damaged.
};

// Restores the bytes that were written, in all commits. If it mends or improves
// anything, it replaces the file atomically, under the writers' lock. It needs
// no key. The copy's keys are taken only if the archive's are lost, and
// JobOptions::notice hears of that, as a key that was removed may be back. If
// the two copies of the key table are intact and differ, only a key or the copy
// can tell which is right, so without the copy both are left, unmended.
//
// DataLoss if the last commit cannot be found or restored. InvalidArgument if
// the copy is of another archive, or has nothing in common with this one. Fails
// rather than put zeros for a sector that it can neither read nor restore.
absl::StatusOr<RepairReport> Repair(const std::string& archive,
                                    const RepairOptions& options = {});

struct SalvageReport {
  uint64_t members = 0;                // In the new archive.
  std::vector<std::string> lost = {};  // By path.
  // Those that it holds only as they were before their last change, by path.
  std::vector<std::string> outdated = {};
  // Whether there may be more of either, whose names are gone too.
  bool unaccounted = false;
  // Those that were put together without the commit or catalog that would prove
  // them right, by path: an appended end may have been joined to another
  // version of its file, and the frames of an encrypted archive may be those of
  // a change that failed.
  std::vector<std::string> unconfirmed = {};
};

// Makes a new archive of every member of `damaged` that can still be read and
// checked. Needs no header, catalog or commit. Unless `options` set the parity,
// it is 1%, or the old archive's if that is known and more. Its one commit
// keeps the label and time of the latest, if they can be read. An encrypted
// archive needs a key, and one copy of its key table.
//
// Check the report: if it has no members, no file is made, and a sink is not
// finished.
absl::StatusOr<SalvageReport> Salvage(const std::string& archive,
                                      std::shared_ptr<const Source> damaged,
                                      const ChangeOptions& options = {});
absl::StatusOr<SalvageReport> Salvage(Sink& archive,
                                      std::shared_ptr<const Source> damaged,
                                      const ChangeOptions& options = {});

}  // namespace v1
}  // namespace tally
