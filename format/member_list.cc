#include "format/member_list.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "format/column.h"
#include "format/limits.h"

namespace tally::format {
namespace {

enum ListColumn : size_t {
  kSharedColumn,  // How much of the previous path each path keeps.
  kSuffixColumn,  // The rest of it, and a NUL.
  kFlagsColumn,
  kSecondsColumn,
  kNanosecondsColumn,
  kRareColumn,  // The metadata that the flags announce.
  kFormColumn,  // From here on, only in lists with contents.
  kSizeLowColumn,
  kSizeHighColumn,
  kSegmentColumn,
  kIndexColumn,
  kExtentsColumn,
};
static_assert(kExtentsColumn + 1 == MemberListEncoder::kColumns);

enum MemberFlag : uint8_t {
  kTypeMask = 0x07,
  kNewMode = 0x08,
  kNewOwner = 0x10,
  kNewExtras = 0x20,
  kLinked = 0x40,
  kNewTime = 0x80,
};

enum ContentForm : uint8_t {
  kEncodingMask = 0x03,
  kBinary = 0x04,
  kOnePiece = 0x08,
  kListsExtents = 0x10,
};

enum ExtentKind : uint8_t { kHole, kPiece, kPieceEndingLine };

constexpr uint64_t kMostId = std::numeric_limits<uint32_t>::max();
// A list is full once its paths, or its columns, take this much.
constexpr uint64_t kFullListBytes = 1 << 18;
constexpr uint64_t kMaxListPathBytes = kFullListBytes + kMaxPathBytes;
constexpr uint64_t kMaxListColumnBytes = 1 << 27;

size_t ColumnCount(MemberListEncoder::Contents contents) {
  return contents == MemberListEncoder::Contents::kWith
             ? MemberListEncoder::kColumns
             : kFormColumn;
}

void PutOwner(const Owner& owner, std::string& out) {
  PutVarint(owner.uid, out);
  PutVarint(owner.gid, out);
  PutString(owner.user, out);
  PutString(owner.group, out);
}

Owner ReadOwner(ByteReader& in) {
  Owner owner;
  owner.uid = in.Varint(kMostId);
  owner.gid = in.Varint(kMostId);
  owner.user = in.String();
  owner.group = in.String();
  return owner;
}

void PutExtras(const Extras& extras, std::string& out) {
  PutString(extras.link_target, out);
  PutVarint(extras.device_major, out);
  PutVarint(extras.device_minor, out);
  PutVarint(extras.attributes.size(), out);
  for (const Attribute& attribute : extras.attributes) {
    PutString(attribute.name, out);
    PutString(attribute.value, out);
  }
}

Extras ReadExtras(ByteReader& in) {
  Extras extras;
  extras.link_target = in.String();
  extras.device_major = in.Varint(kMostId);
  extras.device_minor = in.Varint(kMostId);
  for (uint64_t n = in.Varint(kMaxAttributes); n > 0 && in.ok(); --n) {
    Attribute& attribute = extras.attributes.emplace_back();
    attribute.name = in.String();
    attribute.value = in.String();
  }
  return extras;
}

class MemberListDecoder {
 public:
  MemberListDecoder(ByteReader& in, MemberListEncoder::Contents contents) {
    for (size_t i = 0; i < ColumnCount(contents); ++i) {
      storage_[i] = ReadColumn(in, kMaxListColumnBytes);
      columns_[i] = ByteReader(storage_[i]);
    }
  }

  Member ReadMetadata(const Member& previous) {
    Member member;
    member.path.assign(previous.path, 0,
                       columns_[kSharedColumn].Varint(previous.path.size()));
    member.path += columns_[kSuffixColumn].UntilNul();

    ByteReader& rare = columns_[kRareColumn];
    const auto flags = columns_[kFlagsColumn].Fixed<uint8_t>();
    size_t type = flags & kTypeMask;
    if (type >= kMemberTypes) type = rare.Fail();
    member.type = static_cast<MemberType>(type);
    if (flags & kNewMode) modes_[type] = rare.Varint(kMaxMode);
    member.mode = modes_[type];
    member.owner = flags & kNewOwner ? Shared(ReadOwner(rare)) : previous.owner;
    member.extras =
        flags & kNewExtras ? Shared(ReadExtras(rare)) : previous.extras;
    if (flags & kLinked) member.link_group = rare.Varint();
    member.mtime = previous.mtime;
    if (flags & kNewTime) {
      member.mtime.seconds = static_cast<int64_t>(
          previous.mtime.seconds + UnZigZag(columns_[kSecondsColumn].Varint()));
      member.mtime.nanoseconds +=
          UnZigZag(columns_[kNanosecondsColumn].Varint());
    }
    return member;
  }

  void ReadContent(Member& member) {
    const auto form = columns_[kFormColumn].Fixed<uint8_t>();
    member.encoding = static_cast<Encoding>(form & kEncodingMask);
    member.binary = form & kBinary;
    if (form >= (kOnePiece | kListsExtents)) {
      columns_[kFormColumn].Fail();
    } else if (form & kOnePiece) {
      member.size = columns_[kSizeHighColumn].Varint(kMaxSegmentBytes) << 8 |
                    columns_[kSizeLowColumn].Fixed<uint8_t>();
      member.extents.push_back({member.size, ReadPiece()});
    } else if (form & kListsExtents) {
      ByteReader& in = columns_[kExtentsColumn];
      for (uint64_t n = in.Varint(kMaxMemberExtents); n > 0 && in.ok(); --n) {
        member.extents.push_back(ReadExtent(in));
        member.size += member.extents.back().length;
      }
    }
  }

  bool ok() const { return std::ranges::all_of(columns_, &ByteReader::ok); }
  bool done() const { return std::ranges::all_of(columns_, &ByteReader::done); }

 private:
  PieceId ReadPiece() {
    const PieceId piece{
        static_cast<SegmentId>(static_cast<uint32_t>(next_piece_.segment) +
                               UnZigZag(columns_[kSegmentColumn].Varint())),
        static_cast<uint32_t>(next_piece_.index +
                              UnZigZag(columns_[kIndexColumn].Varint()))};
    next_piece_ = {piece.segment, piece.index + 1};
    return piece;
  }

  Extent ReadExtent(ByteReader& in) {
    Extent extent;
    const uint64_t kind = in.Varint(kPieceEndingLine);
    extent.length = in.Varint(kMaxMemberBytes);
    extent.hole = kind == kHole;
    if (extent.hole) return extent;
    extent.ends_line = kind == kPieceEndingLine;
    extent.newlines = in.Varint(kMaxSegmentBytes);
    extent.piece = ReadPiece();
    return extent;
  }

  std::array<std::string, MemberListEncoder::kColumns> storage_;
  std::array<ByteReader, MemberListEncoder::kColumns> columns_;
  std::array<uint16_t, kMemberTypes> modes_{};
  PieceId next_piece_;
};

}  // namespace

MemberListEncoder::MemberListEncoder(Contents contents,
                                     std::string_view base_path)
    : contents_(contents) {
  previous_.path = base_path;
}

bool MemberListEncoder::full() const {
  return size_ == kMaxListMembers || path_bytes_ >= kFullListBytes ||
         columns_[kRareColumn].size() + columns_[kExtentsColumn].size() >=
             kFullListBytes;
}

void MemberListEncoder::Add(const Member& member) {
  const size_t shared = std::ranges::mismatch(member.path, previous_.path).in1 -
                        member.path.begin();
  PutVarint(shared, columns_[kSharedColumn]);
  columns_[kSuffixColumn].append(member.path, shared).push_back('\0');
  previous_.path = member.path;
  path_bytes_ += member.path.size();
  ++size_;
  AddMetadata(member);
  if (contents_ == Contents::kWith && member.type == MemberType::kFile) {
    AddContent(member);
  }
}

void MemberListEncoder::AddMetadata(const Member& member) {
  std::string& rare = columns_[kRareColumn];
  auto flags = static_cast<uint8_t>(member.type);
  if (std::exchange(modes_[flags], member.mode) != member.mode) {
    flags |= kNewMode;
    PutVarint(member.mode, rare);
  }
  if (member.owner != previous_.owner) {
    flags |= kNewOwner;
    PutOwner(*(previous_.owner = member.owner), rare);
  }
  if (member.extras != previous_.extras) {
    flags |= kNewExtras;
    PutExtras(*(previous_.extras = member.extras), rare);
  }
  if (member.link_group != 0) {
    flags |= kLinked;
    PutVarint(member.link_group, rare);
  }
  if (member.mtime != previous_.mtime) {
    flags |= kNewTime;
    const Time before = std::exchange(previous_.mtime, member.mtime);
    PutVarint(
        ZigZag(static_cast<uint64_t>(member.mtime.seconds) - before.seconds),
        columns_[kSecondsColumn]);
    PutVarint(ZigZag(uint64_t{member.mtime.nanoseconds} - before.nanoseconds),
              columns_[kNanosecondsColumn]);
  }
  PutFixed(flags, columns_[kFlagsColumn]);
}

void MemberListEncoder::AddContent(const Member& member) {
  uint8_t form = static_cast<uint8_t>(member.encoding);
  if (member.binary) form |= kBinary;
  if (member.extents.size() == 1 && !member.extents[0].hole) {
    form |= kOnePiece;
    PutFixed<uint8_t>(member.size, columns_[kSizeLowColumn]);
    PutVarint(member.size >> 8, columns_[kSizeHighColumn]);
    AddPiece(member.extents[0].piece);
  } else if (!member.extents.empty()) {
    form |= kListsExtents;
    std::string& out = columns_[kExtentsColumn];
    PutVarint(member.extents.size(), out);
    for (const Extent& extent : member.extents) {
      const ExtentKind piece = extent.ends_line ? kPieceEndingLine : kPiece;
      PutVarint(extent.hole ? kHole : piece, out);
      PutVarint(extent.length, out);
      if (extent.hole) continue;
      PutVarint(extent.newlines, out);
      AddPiece(extent.piece);
    }
  }
  PutFixed(form, columns_[kFormColumn]);
}

void MemberListEncoder::AddPiece(PieceId piece) {
  PutVarint(ZigZag(static_cast<uint64_t>(piece.segment) -
                   static_cast<uint64_t>(next_piece_.segment)),
            columns_[kSegmentColumn]);
  PutVarint(ZigZag(uint64_t{piece.index} - next_piece_.index),
            columns_[kIndexColumn]);
  next_piece_ = {piece.segment, piece.index + 1};
}

void MemberListEncoder::Finish(std::string& out) const {
  PutVarint(size_, out);
  for (size_t i = 0; i < ColumnCount(contents_); ++i) {
    PutColumn(columns_[i], out);
  }
}

std::vector<Member> ReadMemberList(ByteReader& in,
                                   MemberListEncoder::Contents contents,
                                   std::string_view base_path) {
  const uint64_t size = in.Varint(kMaxListMembers);
  MemberListDecoder decoder(in, contents);
  Member base;
  base.path = base_path;
  std::vector<Member> members;
  members.reserve(size);
  uint64_t path_bytes = 0;
  while (members.size() < size && in.ok()) {
    Member member =
        decoder.ReadMetadata(members.empty() ? base : members.back());
    if (contents == MemberListEncoder::Contents::kWith &&
        member.type == MemberType::kFile) {
      decoder.ReadContent(member);
    }
    path_bytes += member.path.size();
    if (!decoder.ok() || path_bytes > kMaxListPathBytes ||
        !CheckMember(member).ok()) {
      in.Fail();
    }
    members.push_back(std::move(member));
  }
  if (size == 0 || !decoder.done()) in.Fail();
  if (!in.ok()) members.clear();
  return members;
}

}  // namespace tally::format
