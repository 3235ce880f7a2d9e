// The key table of an encrypted archive: its master key, wrapped once for each
// passphrase or key file. Two copies stand between the header and the frames.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/header.h"
#include "format/status.h"

namespace tally::format {

inline constexpr std::string_view kKeyTableMagic = "\x89TLYkeys";
inline constexpr size_t kKeyTableBytes = 1676;
// No sector and no burst of 4 KiB touches both. Zeros fill the rest.
inline constexpr std::array<uint64_t, 2> kKeyTableOffsets = {kHeaderBytes,
                                                             6144};
inline constexpr size_t kMaxKeySlots = 16;

inline constexpr uint32_t kMinArgon2Kib = 8;
inline constexpr uint32_t kMaxArgon2Kib = 1 << 20;
inline constexpr uint32_t kMaxArgon2Passes = 16;
// KiB times passes, over all of a table's slots.
inline constexpr uint64_t kMaxArgon2Work = uint64_t{16} << 20;

using ArchiveId = std::array<char, 16>;

// Other values are of later releases, and such slots are kept as they are.
enum class SlotKind : uint32_t { kEmpty = 0, kPassphrase = 1, kKeyFile = 2 };

struct Argon2Cost {
  uint32_t passes = 0;
  uint32_t kib = 0;

  bool valid() const;
  uint64_t work() const { return uint64_t{passes} * kib; }

  friend bool operator==(const Argon2Cost&, const Argon2Cost&) = default;
};

struct KeySlot {
  SlotKind kind = SlotKind::kEmpty;
  Argon2Cost cost;  // Zero for a key file.
  std::array<char, 16> salt{};
  std::array<char, 24> nonce{};
  std::array<char, 48> sealed_key{};  // The master key and a tag.

  // The fields before the nonce, encoded. They fix the slot's own key.
  std::string Parameters() const;
  // What users call it: the start of the salt, in hexadecimal.
  std::string id() const;

  friend bool operator==(const KeySlot&, const KeySlot&) = default;
};

struct KeyTable {
  uint64_t generation = 1;  // Rises with each change.
  ArchiveId archive_id{};
  std::vector<KeySlot> slots;  // From 1 to kMaxKeySlots. None is empty.
  std::array<char, 32> mac{};

  friend bool operator==(const KeyTable&, const KeyTable&) = default;
};

// What trying a passphrase on all of them takes.
uint64_t Argon2Work(std::span<const KeySlot> slots);

std::string EncodeKeyTable(const KeyTable& table);
// The part of that which the MAC covers.
std::string AuthenticatedPart(const KeyTable& table);
// All that lies between the header and the first frame.
std::string EncodeKeyArea(const KeyTable& table);

// Whether `bytes` are one copy, with its magic and the right checksum.
bool IsIntactKeyTable(std::string_view bytes);
// For an intact copy, read at `offset`. Fails with Newer or Damaged.
absl::StatusOr<KeyTable> DecodeKeyTable(std::string_view bytes,
                                        uint64_t offset);

}  // namespace tally::format
