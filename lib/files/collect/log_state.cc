#include "lib/files/collect/log_state.h"

#include <algorithm>
#include <string>
#include <utility>

#include "format/bytes.h"
#include "format/limits.h"
#include "format/record.h"

namespace tally {
namespace {

constexpr std::string_view kLogAttribute = "tally.log";

constexpr uint64_t kLogFromStream = 1;
constexpr uint64_t kLogEndsLine = 2;
constexpr uint64_t kLogRotated = 4;
constexpr uint64_t kLogBeganUnmarked = 8;
constexpr uint64_t kAllLogFlags = 15;

// Whether the extents, of which only the last has no count, can have as many.
bool CanHaveNewlines(const Member& member, uint64_t newlines) {
  uint64_t before_last = 0;
  for (const Extent& extent : member.extents) before_last += extent.newlines;
  return !member.extents.empty() && !member.extents.back().hole &&
         newlines - before_last <= member.extents.back().length;
}

}  // namespace

uint32_t LogKeyHash(std::string_view head) {
  return static_cast<uint32_t>(format::Checksum(head.substr(0, kLogKeyBytes)));
}

std::optional<LogState> LogStateOf(const Member& member) {
  const std::vector<Attribute>& attributes = member.extras->attributes;
  const auto found =
      std::ranges::find(attributes, kLogAttribute, &Attribute::name);
  if (found == attributes.end()) return std::nullopt;

  format::ByteReader in(found->value);
  const uint64_t flags = in.Varint(kAllLogFlags);
  LogState state = {.from_stream = (flags & kLogFromStream) != 0,
                    .size = in.Varint(),
                    .newlines = in.Varint(),
                    .ends_line = (flags & kLogEndsLine) != 0,
                    .rotated = (flags & kLogRotated) != 0,
                    .began_unmarked = (flags & kLogBeganUnmarked) != 0};
  if (!state.from_stream) {
    state.name_bytes = in.Varint(format::kMaxPathBytes);
    state.offset = in.Varint(format::kMaxMemberBytes);
    state.start = in.Varint(state.offset);
    state.head_bytes = in.Varint(kLogHeadBytes);
    state.key_hash = in.Fixed<uint32_t>();
    state.head_hash = in.Fixed<uint64_t>();
    state.window_hash = in.Fixed<uint64_t>();
    state.inode = in.Varint();
    while (in.ok() && in.remaining() > 0) {
      state.stamps.push_back(in.Fixed<uint64_t>());
    }
  }
  if (!in.done() || state.size != member.size ||
      !std::ranges::is_sorted(state.stamps) ||
      !CanHaveNewlines(member, state.newlines)) {
    return std::nullopt;
  }
  return state;
}

void SetLogState(const LogState& state, Member& member) {
  std::string out;
  format::PutVarint((state.from_stream ? kLogFromStream : 0) |
                        (state.ends_line ? kLogEndsLine : 0) |
                        (state.rotated ? kLogRotated : 0) |
                        (state.began_unmarked ? kLogBeganUnmarked : 0),
                    out);
  format::PutVarint(state.size, out);
  format::PutVarint(state.newlines, out);
  if (!state.from_stream) {
    format::PutVarint(state.name_bytes, out);
    format::PutVarint(state.offset, out);
    format::PutVarint(state.start, out);
    format::PutVarint(state.head_bytes, out);
    format::PutFixed(state.key_hash, out);
    format::PutFixed(state.head_hash, out);
    format::PutFixed(state.window_hash, out);
    format::PutVarint(state.inode, out);
    for (const uint64_t stamp : state.stamps) format::PutFixed(stamp, out);
  }
  Extras extras = *member.extras;
  std::erase_if(extras.attributes, [](const Attribute& attribute) {
    return attribute.name == kLogAttribute;
  });
  extras.attributes.push_back({std::string(kLogAttribute), std::move(out)});
  std::ranges::sort(extras.attributes);
  member.extras = Shared<Extras>(std::move(extras));
}

}  // namespace tally
