// The whole BWT, decoded from its pages.

#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "format/status.h"
#include "lib/index/segment/bwt/pages.h"
#include "lib/support/base/buffer.h"

namespace tally {

struct PlainBwt {
  // This many zeros follow `bytes`.
  static constexpr uint32_t kSlack = 64;

  Buffer<uint8_t> bytes;  // The byte that follows each row; 0 at an end row.
  std::vector<uint32_t> end_rows;  // Ascending.
};

// Checks each page against the directory, so the bytes have the head's counts.
absl::StatusOr<PlainBwt> DecodeBwt(const Pages& pages, int threads,
                                   uint32_t more_slack = 0);

// One page of it. Over PlainBwt::kSlack bytes of any value follow.
struct PlainPage {
  uint32_t first_row = 0;
  std::span<const uint8_t> bytes;
  std::span<const uint32_t> end_rows;
  const format::SymbolCounts& counts;
};

// Makes the same checks, and shows each page in turn until `visit` gives false.
absl::Status ForEachPlainPage(
    const Pages& pages, const std::function<bool(const PlainPage&)>& visit);

// Makes the same checks, and keeps nothing.
absl::Status CheckPages(const Pages& pages);

}  // namespace tally
