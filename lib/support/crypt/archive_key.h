// What seals and opens the frames of one encrypted archive.

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "format/frame.h"
#include "format/key_table.h"
#include "lib/support/crypt/primitives.h"

namespace tally::crypt {

// A stored body, and what a commit must say to name it.
struct SealedBody {
  format::FrameSeal seal;
  std::string bytes;
};

// A master key, and a key table that it has authenticated. Thread-safe.
class ArchiveKey {
 public:
  using Pointer = std::shared_ptr<const ArchiveKey>;

  // Gives `table` its MAC.
  ArchiveKey(const SecretKey& master, format::KeyTable table);

  // For a new archive: a table of `slots`, with a random id.
  static Pointer ForNewArchive(const SecretKey& master,
                               std::vector<format::KeySlot> slots);

  const SecretKey& master() const { return master_; }
  const format::KeyTable& table() const { return table_; }

  SecretKey FrameKey(const format::FrameSeal& seal, uint64_t plain_bytes) const;

  // Draws a new id each time, so no key and nonce are ever used twice.
  SealedBody SealBody(format::FrameKind kind, std::string_view plain) const;
  // The same under a given id, which must never have been used.
  std::string SealBody(const format::FrameSeal& seal,
                       std::string_view plain) const;

 private:
  SecretKey master_;
  format::KeyTable table_;
};

}  // namespace tally::crypt
