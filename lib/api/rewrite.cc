#include "lib/api/rewrite.h"

#include <algorithm>
#include <cerrno>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "lib/api/values.h"
#include "lib/store/read/key_tables.h"

namespace tally::api {
namespace {

// Empty if none were dropped.
absl::StatusOr<std::string> DroppedKeys(
    const format::KeyTable& old, const std::shared_ptr<const Source>& out) {
  ASSIGN_OR_RETURN(const bool encrypted, IsEncrypted(out));
  if (!encrypted) return "is no longer encrypted";
  ASSIGN_OR_RETURN(const FoundKeyTable found, ReadKeyTable(*out, nullptr));
  std::vector<std::string> ids;
  for (const format::KeySlot& slot : old.slots) {
    if (std::ranges::count(found.table.slots, slot) == 0) {
      ids.push_back(slot.id());
    }
  }
  if (ids.empty()) return "";
  const auto describe = [](std::string* text, const format::KeySlot& slot) {
    const char* kind = "key";
    if (slot.kind == format::SlotKind::kKeyFile) kind = "key file";
    if (slot.kind == format::SlotKind::kPassphrase) kind = "passphrase";
    absl::StrAppend(text, "the ", kind, " ", slot.id());
  };
  return absl::StrCat("now opens only with ",
                      absl::StrJoin(found.table.slots, ", ", describe),
                      "; its old ", ids.size() == 1 ? "id was " : "ids were ",
                      absl::StrJoin(ids, ", "));
}

}  // namespace

absl::StatusOr<Rewrite> Rewrite::Begin(const std::string& archive,
                                       WriteOptions& write, Job& job) {
  Rewrite rewrite;
  ASSIGN_OR_RETURN(
      rewrite.out,
      CreateFile(archive,
                 {.replace = true, .lock = write.locking == Locking::kOn},
                 job));
  if (rewrite.out->replaced() == nullptr) return SystemError(archive, ENOENT);
  ASSIGN_OR_RETURN(rewrite.old, Archive::Open(rewrite.out->replaced(),
                                              {.mended = job.notices(),
                                               .keys = write.encryption.keys}));
  write.encryption.inherited = rewrite.old->key();
  return rewrite;
}

void Rewrite::ReportDroppedKeys(Job& job) const {
  if (!old->key()) return;
  const auto dropped = DroppedKeys(old->key()->table(), out);
  if (!dropped.ok()) {
    job.notices()(dropped.status());
  } else if (!dropped->empty()) {
    job.notices()(About(out->name(), absl::AbortedError(*dropped)));
  }
}

}  // namespace tally::api
