#include "lib/files/convert/pax.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/files/convert/pax_header.h"

namespace tally {
namespace {

constexpr size_t kFlushBytes = 256 << 10;
constexpr size_t kTarRecordBytes = 20 * kTarBlockBytes;

struct Region {
  uint64_t begin = 0;
  uint64_t end = 0;
};

// The parts of a file that are written out. They are whole blocks, as GNU tar
// needs, and the last one ends the file even if it has to be empty.
std::vector<Region> StoredRegions(const Member& member) {
  std::vector<Region> regions;
  const auto cover = [&](uint64_t begin, uint64_t end) {
    if (!regions.empty() && begin <= regions.back().end) {
      regions.back().end = end;
    } else {
      regions.push_back({begin, end});
    }
  };
  uint64_t offset = 0;
  for (const Extent& extent : member.extents) {
    const uint64_t end = offset + extent.length;
    if (!extent.hole) {
      cover(offset - offset % kTarBlockBytes,
            std::min(end + TarPadding(end), member.size));
    }
    offset = end;
  }
  cover(member.size, member.size);
  return regions;
}

std::string SparseMap(const std::vector<Region>& regions) {
  std::string map = absl::StrCat(regions.size(), "\n");
  for (const auto& [begin, end] : regions) {
    absl::StrAppend(&map, begin, "\n", end - begin, "\n");
  }
  map.append(TarPadding(map.size()), '\0');
  return map;
}

}  // namespace

absl::Status PaxWriter::PutFile(const Member& member, Content& content) {
  const std::vector<Region> regions = StoredRegions(member);
  const bool sparse = regions.size() > 1 || regions[0].begin > 0;
  const std::string map = sparse ? SparseMap(regions) : "";
  uint64_t stored = map.size();
  for (const auto& [begin, end] : regions) stored += end - begin;
  RETURN_IF_ERROR(Append(PaxHeader(member, {stored, sparse})));
  RETURN_IF_ERROR(Append(map));

  auto region = regions.begin();
  for (uint64_t offset = 0;;) {
    ASSIGN_OR_RETURN(const Stretch next, content.Next());
    if (next.end()) return AppendZeros(TarPadding(stored));
    RETURN_IF_ERROR(Append(next.bytes));
    offset += next.bytes.size();
    // The edges of a hole may lie in regions.
    const uint64_t hole_end = offset + next.hole;
    for (; region != regions.end() && region->begin < hole_end; ++region) {
      const uint64_t from = std::max(region->begin, offset);
      const uint64_t to = std::min(region->end, hole_end);
      if (from < to) RETURN_IF_ERROR(AppendZeros(to - from));
      if (region->end > hole_end) break;
    }
    offset = hole_end;
  }
}

absl::Status PaxWriter::PutNode(const Member& member) {
  return Append(PaxHeader(member, {}));
}

absl::Status PaxWriter::PutHardLink(const Member& member,
                                    const std::string& target) {
  return Append(PaxHeader(member, {.hard_link_target = target}));
}

absl::Status PaxWriter::Finish() {
  RETURN_IF_ERROR(AppendZeros(2 * kTarBlockBytes));
  const uint64_t over = (written_ + buffer_.size()) % kTarRecordBytes;
  if (over > 0) RETURN_IF_ERROR(AppendZeros(kTarRecordBytes - over));
  return Flush();
}

absl::Status PaxWriter::Append(std::string_view bytes) {
  if (buffer_.size() + bytes.size() > kFlushBytes) RETURN_IF_ERROR(Flush());
  if (bytes.size() <= kFlushBytes) {
    buffer_ += bytes;
    return absl::OkStatus();
  }
  written_ += bytes.size();
  return output_(bytes);
}

// Never more than a record's worth.
absl::Status PaxWriter::AppendZeros(uint64_t count) {
  return Append(std::string(count, '\0'));
}

absl::Status PaxWriter::Flush() {
  if (buffer_.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(output_(buffer_));
  written_ += buffer_.size();
  buffer_.clear();
  return absl::OkStatus();
}

}  // namespace tally
