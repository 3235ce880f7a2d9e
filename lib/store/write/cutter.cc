#include "lib/store/write/cutter.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "format/limits.h"

namespace tally {
namespace {

size_t CutPoint(std::string_view bytes) {
  const size_t half = bytes.size() / 2;
  const size_t newline = bytes.substr(half).rfind('\n');
  return newline == std::string_view::npos ? bytes.size() : half + newline + 1;
}

}  // namespace

absl::Status Cutter::Run(Content& content, std::string_view name,
                         const std::function<absl::Status(const Cut&)>& take) {
  if (staging_.empty()) staging_ = Buffer<char>(capacity_);
  Cut next;
  size_t staged = 0;
  uint64_t hole = 0;  // After the staged bytes.
  const auto give = [&](size_t size) {
    next.bytes = {staging_.data(), size};
    RETURN_IF_ERROR(take(next));
    next = {.offset = next.offset + size};
    staged -= size;
    std::memmove(staging_.data(), staging_.data() + size, staged);
    return absl::OkStatus();
  };

  while (true) {
    ASSIGN_OR_RETURN(Stretch stretch, content.Next());
    if (stretch.end()) break;
    const uint64_t size = next.offset + staged + hole;
    if (stretch.hole + stretch.bytes.size() > format::kMaxMemberBytes - size) {
      return absl::InvalidArgumentError(absl::StrCat(
          ToAbsl(name), ": larger than ", format::kMaxMemberBytes, " bytes"));
    }
    hole += stretch.hole;
    if (hole > 0 && !stretch.bytes.empty()) {
      if (staged > 0) RETURN_IF_ERROR(give(staged));
      next.offset += hole;
      next.hole_before = std::exchange(hole, 0);
    }
    while (!stretch.bytes.empty()) {
      if (staged == capacity_) {
        RETURN_IF_ERROR(give(CutPoint({staging_.data(), piece_bytes_})));
      }
      const size_t copied =
          stretch.bytes.copy(staging_.data() + staged, capacity_ - staged);
      staged += copied;
      stretch.bytes.remove_prefix(copied);
    }
  }
  if (staged == 0 && hole == 0) return absl::OkStatus();
  next.last = true;
  next.hole_after = hole;
  return give(staged);
}

}  // namespace tally
