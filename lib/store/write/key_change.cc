#include "lib/store/write/key_change.h"

#include <algorithm>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "lib/include/tally/text.h"
#include "lib/store/write/appender.h"

namespace tally {
namespace {

absl::StatusOr<std::unique_ptr<Archive>> OpenToChangeKeys(
    const std::shared_ptr<File>& file, const OpenOptions& options) {
  ASSIGN_OR_RETURN(std::unique_ptr<Archive> archive,
                   Archive::Open(file, options));
  const format::Commit& commit = archive->commit();
  RETURN_IF_ERROR(
      About(file->name(), commit.requirements.CheckWritable(commit.offset)));
  if (!archive->key()) {
    return absl::FailedPreconditionError(file->name() + ": is not encrypted");
  }
  return archive;
}

absl::Status WriteKeySlots(std::shared_ptr<File> file, const Archive& archive,
                           std::vector<format::KeySlot> slots) {
  format::KeyTable table = archive.key()->table();
  if (table.generation == std::numeric_limits<uint64_t>::max()) {
    return absl::OutOfRangeError(file->name() +
                                 ": its keys cannot be changed again");
  }
  ++table.generation;
  table.slots = std::move(slots);
  const crypt::ArchiveKey changed(archive.key()->master(), std::move(table));
  const format::Commit next = {.requirements = archive.commit().requirements,
                               .previous_end = archive.end()};
  return Appender(std::move(file), next, archive.key())
      .ReplaceKeyTable(changed.table());
}

}  // namespace

absl::StatusOr<format::KeySlot> AddKeySlot(const std::shared_ptr<File>& file,
                                           const crypt::UserKey::Pointer& key,
                                           const OpenOptions& options) {
  ASSIGN_OR_RETURN(const auto archive, OpenToChangeKeys(file, options));
  std::vector<format::KeySlot> slots = archive->key()->table().slots;
  // With two slots, a key would outlast the removal of one.
  const auto held =
      crypt::Unlocker({key}).Unlock(file->name(), archive->key()->table());
  if (held.ok()) {
    return absl::AlreadyExistsError(absl::StrCat(
        file->name(), ": already has that key, as ", slots[held->slot].id()));
  }
  if (!absl::IsUnauthenticated(held.status())) return held.status();
  const auto slot =
      options.keys->MakeSlot(key, archive->key()->master(), slots);
  RETURN_IF_ERROR(About(file->name(), slot.status()));
  slots.push_back(*slot);
  RETURN_IF_ERROR(WriteKeySlots(file, *archive, std::move(slots)));
  return *slot;
}

absl::Status RemoveKeySlot(const std::shared_ptr<File>& file,
                           std::string_view id, const OpenOptions& options) {
  ASSIGN_OR_RETURN(const auto archive, OpenToChangeKeys(file, options));
  std::vector<format::KeySlot> slots = archive->key()->table().slots;
  const auto slot = std::ranges::find(slots, absl::AsciiStrToLower(ToAbsl(id)),
                                      &format::KeySlot::id);
  if (slot == slots.end()) {
    return absl::NotFoundError(absl::StrCat(file->name(), ": has no key '",
                                            EscapeForTerminal(id), "'"));
  }
  if (slots.size() == 1) {
    return absl::FailedPreconditionError(absl::StrCat(
        file->name(), ": ", slot->id(), " is its only key, so must stay"));
  }
  slots.erase(slot);
  return WriteKeySlots(file, *archive, std::move(slots));
}

}  // namespace tally
