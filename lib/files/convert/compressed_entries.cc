#include "lib/files/convert/compressed_entries.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/files/common/compression.h"
#include "lib/files/convert/decompress.h"

namespace tally {

absl::Status CompressedEntries::Hold(const Member& member,
                                     Compression compression,
                                     Content& content) {
  if (!spool_) {
    ASSIGN_OR_RETURN(spool_,
                     Spool::Create("the compressed entries", progress_));
  }
  ASSIGN_OR_RETURN(const Spool::Range range, spool_->Append(content));
  held_.insert_or_assign(member.path, Held{member, compression, range});
  return absl::OkStatus();
}

bool CompressedEntries::HoldHardLink(const std::string& path,
                                     const std::string& target) {
  const auto found = held_.find(target);
  if (found == held_.end()) return false;
  held_.insert_or_assign(path, found->second).first->second.member.path = path;
  return true;
}

void CompressedEntries::Drop(const std::string& path) {
  if (held_.erase(path) > 0) store_.NoteReplacedEntry(path);
}

absl::Status CompressedEntries::Store() {
  // Hard links share a range.
  std::map<std::pair<uint64_t, bool>, std::string> stored;
  for (auto [path, held] : held_) {
    const std::string plain_path = PlainName(path);
    ASSIGN_OR_RETURN(const bool decompress, CanDecompress(held, plain_path));
    if (decompress) held.member.path = plain_path;
    const auto [first, is_first] =
        stored.try_emplace({held.range.begin, decompress}, held.member.path);
    RETURN_IF_ERROR(is_first
                        ? Put(held, decompress)
                        : store_.PutHardLink(held.member.path, first->second));
  }
  held_.clear();
  spool_.reset();
  return absl::OkStatus();
}

absl::StatusOr<bool> CompressedEntries::CanDecompress(
    const Held& held, const std::string& plain_path) {
  const std::string& path = held.member.path;
  if (plain_path != path &&
      (held_.contains(plain_path) || store_.IsTaken(plain_path))) {
    listener_.notice(store_.Remark(
        path, "another entry is named " + plain_path + "; stored as it is"));
    return false;
  }
  const absl::Status read = ReadThrough(held);
  if (absl::IsDataLoss(read)) {
    listener_.warning(store_.Remark(MessageOf(read), "stored as it is"));
    return false;
  }
  RETURN_IF_ERROR(read);
  return true;
}

absl::Status CompressedEntries::ReadThrough(const Held& held) {
  Spool::Reader compressed(*spool_, held.range);
  ASSIGN_OR_RETURN(const auto plain,
                   Decompress(held.compression, compressed, held.member.path));
  while (true) {
    ASSIGN_OR_RETURN(const Stretch next, plain->Next());
    if (next.end()) return absl::OkStatus();
    RETURN_IF_ERROR(progress_.Advance(0));
  }
}

absl::Status CompressedEntries::Put(const Held& held, bool decompress) {
  Spool::Reader compressed(*spool_, held.range);
  if (!decompress) return store_.Put(held.member, compressed);
  ASSIGN_OR_RETURN(const auto plain,
                   Decompress(held.compression, compressed, held.member.path));
  return store_.Put(held.member, *plain);
}

}  // namespace tally
