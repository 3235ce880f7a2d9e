#include "lib/store/read/traits.h"

#include <algorithm>

#include "format/line_tables.h"

namespace tally {
namespace {

Encoding EncodingOf(std::span<const TextTraits> traits, const Member& member) {
  if (member.size < 2) return Encoding::kBytes;
  const uint8_t first = traits[0].first[0];
  const uint8_t second =
      member.extents[0].length > 1 ? traits[0].first[1] : traits[1].first[0];
  if (first == 0xff && second == 0xfe) return Encoding::kUtf16Little;
  if (first == 0xfe && second == 0xff) return Encoding::kUtf16Big;
  return Encoding::kBytes;
}

}  // namespace

TextTraits TextTraits::OfPiece(std::string_view bytes) {
  TextTraits traits;
  traits.Append(0, bytes);
  return traits;
}

void TextTraits::Append(uint32_t offset, std::string_view bytes) {
  newlines += format::CountNewlines(bytes);
  if (offset < first.size()) {
    std::ranges::copy(bytes.substr(0, first.size() - offset), &first[offset]);
  }
  if (offset > 0 && last == 0 && bytes[0] == '\0') {
    zero_pair[(offset - 1) % 2] = true;
  }
  last = bytes.back();
  for (size_t at = bytes.find('\0');
       at != std::string_view::npos && !(zero_pair[0] && zero_pair[1]);
       at = bytes.find('\0', at + 1)) {
    zero = true;
    zero_pair[(offset + at) % 2] |=
        at + 1 < bytes.size() && bytes[at + 1] == '\0';
  }
}

TextTraits TextTraits::OfHole(uint64_t length) {
  return {.zero = true, .zero_pair = {length > 1, length > 2}};
}

void DescribeText(std::span<const TextTraits> traits, Member& member) {
  bool zero_byte = false;
  bool zero_unit = false;
  member.size = 0;
  for (size_t i = 0; i < traits.size(); ++i) {
    const TextTraits& own = traits[i];
    const bool odd = member.size % 2 == 1;
    zero_byte |= own.zero;
    zero_unit |= own.zero_pair[odd] ||
                 (odd && traits[i - 1].last == 0 && own.first[0] == 0);
    Extent& extent = member.extents[i];
    const bool followed = i + 1 < traits.size();
    extent.newlines = followed ? own.newlines : 0;
    extent.ends_line = followed && own.last == '\n';
    member.size += extent.length;
  }
  member.encoding = EncodingOf(traits, member);
  member.binary = member.encoding == Encoding::kBytes ? zero_byte : zero_unit;
}

}  // namespace tally
