// A member: a path, its metadata, and where its content lies.

#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"

namespace tally {

// Names a segment for the life of its archive. Later segments have larger ids.
enum class SegmentId : uint32_t {};

struct PieceId {
  SegmentId segment{};
  uint32_t index = 0;  // Also its start index: the row at which it begins.

  friend auto operator<=>(const PieceId&, const PieceId&) = default;

  template <typename State>
  friend State AbslHashValue(State state, const PieceId& id) {
    return State::combine(std::move(state), id.segment, id.index);
  }
};

// One stretch of a content: a whole piece, or a hole that reads as zeros.
struct Extent {
  uint64_t length = 0;  // Never zero.
  PieceId piece;        // Unless it is a hole.
  // These two place the next extent, so the last one leaves them unset.
  uint32_t newlines = 0;
  bool ends_line = false;
  bool hole = false;

  friend bool operator==(const Extent&, const Extent&) = default;
};

enum class MemberType : uint8_t {
  kFile,
  kDirectory,
  kSymlink,
  kFifo,
  kCharacterDevice,
  kBlockDevice,
  kRemoved,  // Hides the path in older catalogs. Readers never see one.
};

inline constexpr size_t kMemberTypes = 7;

// What a content's byte order mark says.
enum class Encoding : uint8_t { kBytes, kUtf16Little, kUtf16Big };

struct Time {
  int64_t seconds = 0;  // Since 1970.
  uint32_t nanoseconds = 0;

  friend auto operator<=>(const Time&, const Time&) = default;
};

struct Owner {
  uint32_t uid = 0;
  uint32_t gid = 0;
  std::string user;  // Empty if unknown.
  std::string group;

  friend bool operator==(const Owner&, const Owner&) = default;
};

// An extended attribute. ACLs are the attributes system.posix_acl_access and
// system.posix_acl_default, in Linux's encoding.
struct Attribute {
  std::string name;
  std::string value;

  friend auto operator<=>(const Attribute&, const Attribute&) = default;
};

// The metadata that few members have.
struct Extras {
  std::string link_target;
  uint32_t device_major = 0;
  uint32_t device_minor = 0;
  std::vector<Attribute> attributes;  // Sorted by name.

  friend bool operator==(const Extras&, const Extras&) = default;
};

// An immutable value that many members share. It keeps a million of them small.
template <typename T>
class Shared {
 public:
  Shared() = default;
  explicit Shared(T value)
      : value_(std::make_shared<const T>(std::move(value))) {}

  const T& operator*() const {
    static const T empty;
    return value_ ? *value_ : empty;
  }
  const T* operator->() const { return &**this; }

  friend bool operator==(const Shared& a, const Shared& b) {
    return a.value_ == b.value_ || *a == *b;
  }

 private:
  std::shared_ptr<const T> value_;
};

struct Member {
  // Any bytes but NUL, with no slash at the end. A stranger's archive may hold
  // ".." or a leading slash: whoever writes files must check.
  std::string path;
  MemberType type = MemberType::kFile;
  uint16_t mode = 0;  // The twelve permission, set-id and sticky bits.
  Time mtime;
  Shared<Owner> owner;
  Shared<Extras> extras;
  // Members with the same number, other than 0, are hard links to one file.
  // Each still carries all its metadata and extents.
  uint64_t link_group = 0;

  // The content of a regular file.
  uint64_t size = 0;
  Encoding encoding = Encoding::kBytes;
  // Whether it holds a NUL: a zero byte, or in UTF-16 a zero code unit.
  bool binary = false;
  absl::InlinedVector<Extent, 1> extents;

  // Whether a search of single pieces tells all about it: it is empty or one
  // piece, and not UTF-16.
  bool plain() const {
    return encoding == Encoding::kBytes &&
           (extents.empty() || (extents.size() == 1 && !extents[0].hole));
  }

  friend bool operator==(const Member&, const Member&) = default;
};

}  // namespace tally
