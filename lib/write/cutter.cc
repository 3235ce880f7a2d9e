#include "lib/write/cutter.h"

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

absl::Status Cutter::Run(Content& content,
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
      return absl::InvalidArgumentError(
          absl::StrCat("larger than ", format::kMaxMemberBytes, " bytes"));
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

void TextSniffer::Add(const Cut& cut) {
  AddZeros(cut.hole_before);
  AddBytes(cut.bytes);
  AddZeros(cut.hole_after);
}

void TextSniffer::AddZeros(uint64_t count) {
  // Three zeros hold a whole code unit wherever they start.
  const uint64_t looked_at = std::min<uint64_t>(count, 3);
  AddBytes({"\0\0\0", looked_at});
  size_ += count - looked_at;
}

void TextSniffer::AddBytes(std::string_view bytes) {
  zero_byte_ = zero_byte_ || bytes.find('\0') != std::string_view::npos;
  const uint64_t end = size_ + bytes.size();
  for (const uint8_t byte : bytes) {
    if (size_ >= 2 && (encoding_ == Encoding::kBytes || zero_unit_)) break;
    if (size_ == 1 && previous_ == 0xff && byte == 0xfe) {
      encoding_ = Encoding::kUtf16Little;
    } else if (size_ == 1 && previous_ == 0xfe && byte == 0xff) {
      encoding_ = Encoding::kUtf16Big;
    }
    zero_unit_ |= size_ % 2 == 1 && previous_ == 0 && byte == 0;
    previous_ = byte;
    ++size_;
  }
  size_ = end;
}

void TextSniffer::Describe(Member& member) const {
  member.size = size_;
  member.encoding = encoding_;
  member.binary = encoding_ == Encoding::kBytes ? zero_byte_ : zero_unit_;
}

}  // namespace tally
