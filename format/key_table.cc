#include "format/key_table.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "format/bytes.h"
#include "format/record.h"

namespace tally::format {
namespace {

constexpr uint32_t kKeyTableVersion = 1;
constexpr size_t kSlotIdBytes = 4;

void PutKeySlot(const KeySlot& slot, std::string& out) {
  out += slot.Parameters();
  PutFixed(slot.nonce, out);
  PutFixed(slot.sealed_key, out);
}

KeySlot ReadKeySlot(ByteReader& in) {
  KeySlot slot;
  slot.kind = in.Fixed<SlotKind>();
  slot.cost.passes = in.Fixed<uint32_t>();
  slot.cost.kib = in.Fixed<uint32_t>();
  slot.salt = in.Fixed<decltype(slot.salt)>();
  slot.nonce = in.Fixed<decltype(slot.nonce)>();
  slot.sealed_key = in.Fixed<decltype(slot.sealed_key)>();
  return slot;
}

bool HasValidCost(const KeySlot& slot) {
  if (slot.kind == SlotKind::kPassphrase) return slot.cost.valid();
  return slot.kind != SlotKind::kKeyFile || slot.cost == Argon2Cost();
}

}  // namespace

bool Argon2Cost::valid() const {
  return passes >= 1 && passes <= kMaxArgon2Passes && kib >= kMinArgon2Kib &&
         kib <= kMaxArgon2Kib;
}

std::string KeySlot::Parameters() const {
  std::string out;
  PutFixed(kind, out);
  PutFixed(cost.passes, out);
  PutFixed(cost.kib, out);
  PutFixed(salt, out);
  return out;
}

std::string KeySlot::id() const {
  return absl::BytesToHexString({salt.data(), kSlotIdBytes});
}

uint64_t Argon2Work(std::span<const KeySlot> slots) {
  uint64_t work = 0;
  for (const KeySlot& slot : slots) {
    if (slot.kind == SlotKind::kPassphrase) work += slot.cost.work();
  }
  return work;
}

std::string AuthenticatedPart(const KeyTable& table) {
  std::string out(kKeyTableMagic);
  PutFixed(kKeyTableVersion, out);
  PutFixed(table.generation, out);
  PutFixed(table.archive_id, out);
  for (size_t i = 0; i < kMaxKeySlots; ++i) {
    PutKeySlot(i < table.slots.size() ? table.slots[i] : KeySlot(), out);
  }
  return out;
}

std::string EncodeKeyTable(const KeyTable& table) {
  std::string out = AuthenticatedPart(table);
  PutFixed(table.mac, out);
  PutFixed(Checksum(out), out);
  return out;
}

std::string EncodeKeyArea(const KeyTable& table) {
  const std::string copy = EncodeKeyTable(table);
  std::string out(kEncryptedStartBytes - kHeaderBytes, '\0');
  for (const uint64_t offset : kKeyTableOffsets) {
    out.replace(offset - kHeaderBytes, copy.size(), copy);
  }
  return out;
}

bool IsIntactKeyTable(std::string_view bytes) {
  constexpr size_t kCovered = kKeyTableBytes - sizeof(uint64_t);
  return bytes.size() == kKeyTableBytes && bytes.starts_with(kKeyTableMagic) &&
         Load<uint64_t>(&bytes[kCovered]) ==
             Checksum(bytes.substr(0, kCovered));
}

absl::StatusOr<KeyTable> DecodeKeyTable(std::string_view bytes,
                                        uint64_t offset) {
  ByteReader in(bytes);
  in.Bytes(kKeyTableMagic.size());
  if (const auto version = in.Fixed<uint32_t>(); version != kKeyTableVersion) {
    return Newer(offset, absl::StrCat("key table version ", version));
  }
  KeyTable table;
  table.generation = in.Fixed<uint64_t>();
  table.archive_id = in.Fixed<ArchiveId>();
  for (size_t i = 0; i < kMaxKeySlots; ++i) {
    const KeySlot slot = ReadKeySlot(in);
    if (slot == KeySlot()) continue;
    if (slot.kind == SlotKind::kEmpty || table.slots.size() != i) in.Fail();
    table.slots.push_back(slot);
  }
  table.mac = in.Fixed<decltype(table.mac)>();
  if (!in.ok() || table.generation == 0 || table.slots.empty()) {
    return Damaged(offset, "bad key table");
  }
  if (!std::ranges::all_of(table.slots, HasValidCost) ||
      Argon2Work(table.slots) > kMaxArgon2Work) {
    return Damaged(offset, "the key table's Argon2 costs are out of range");
  }
  return table;
}

}  // namespace tally::format
