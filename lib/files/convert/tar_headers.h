// What libarchive passes over in a tar's headers.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "format/member.h"
#include "lib/files/convert/lookahead.h"

namespace tally {

// Whether `bytes` begin with a block whose checksum is a tar header's.
bool IsTarHeader(std::string_view bytes);

// By keyword.
using PaxRecords = std::map<std::string, std::string, std::less<>>;

// The headers that come before one entry's data.
struct TarHeaders {
  PaxRecords global;  // For this entry and all later ones.
  PaxRecords local;
  bool continues_volume = false;
  // Whether the entries end here, but for global headers and volume labels.
  bool at_end = false;
  uint64_t end = 0;  // Where they do.
};

// Stops quietly at a header that is damaged or cut short, which libarchive will
// report.
absl::StatusOr<TarHeaders> PeekTarHeaders(Lookahead& tar, uint64_t position);

// Sets a member's time and owner from the records that have them.
void ApplyPaxRecords(const PaxRecords& records, Member& member);

}  // namespace tally
