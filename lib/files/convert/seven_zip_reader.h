#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "lib/files/convert/entry.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/listener.h"

namespace tally {

inline constexpr std::string_view kSevenZipSignature = "7z\xbc\xaf\x27\x1c";

// Where a 7z starts in a file that may begin with a program to extract it.
absl::StatusOr<std::optional<uint64_t>> FindSevenZip(const Source& file);

// Visits the entries of the 7z that starts there.
absl::Status ReadSevenZip(const Source& file, uint64_t start,
                          const Listener& listener, const EntryVisitor& visit);

}  // namespace tally
