// A short list of members, coded field by field in columns, each against the
// member before it. Catalog pages and a segment's names are made of these.

#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "format/bytes.h"
#include "format/member.h"
#include "format/member_check.h"

namespace tally::format {

inline constexpr uint32_t kMaxListMembers = 4096;

class MemberListEncoder {
 public:
  // Whether a list holds contents, or only paths and metadata.
  enum class Contents { kWith, kWithout };
  static constexpr size_t kColumns = 12;

  // The first path is coded against `base_path`.
  MemberListEncoder(Contents contents, std::string_view base_path);

  // `member` must pass CheckMember, and the list must not be full.
  void Add(const Member& member);
  uint32_t size() const { return size_; }
  bool full() const;

  void Finish(std::string& out) const;

 private:
  void AddMetadata(const Member& member);
  void AddContent(const Member& member);
  void AddPiece(PieceId piece);

  Contents contents_;
  std::array<std::string, kColumns> columns_;
  uint32_t size_ = 0;
  uint64_t path_bytes_ = 0;
  Member previous_;
  std::array<uint16_t, kMemberTypes> modes_{};  // The last of each type.
  PieceId next_piece_;
};

// Every member that it gives passes CheckMember. Fails `in` otherwise.
std::vector<Member> ReadMemberList(ByteReader& in,
                                   MemberListEncoder::Contents contents,
                                   std::string_view base_path);

}  // namespace tally::format
