#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "format/member.h"

namespace tally {

inline constexpr size_t kTarBlockBytes = 512;

// The zeros that fill a block after `bytes`.
constexpr size_t TarPadding(uint64_t bytes) {
  return (kTarBlockBytes - bytes % kTarBlockBytes) % kTarBlockBytes;
}

// What a header says that its member does not.
struct PaxEntry {
  uint64_t stored_bytes = 0;  // That follow the header.
  bool sparse = false;        // They begin with a map, in GNU's format 1.0.
  std::string_view hard_link_target;
};

// A ustar header, after an extended one if anything does not fit in it.
std::string PaxHeader(const Member& member, const PaxEntry& entry);

}  // namespace tally
