#include "lib/files/convert/pax_header.h"

#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "format/status.h"
#include "lib/files/convert/acl.h"

namespace tally {
namespace {

// A field of the ustar header, and the pax keyword that overrides it.
struct Field {
  size_t offset;
  size_t width;
  const char* keyword;
};

constexpr Field kNameField{0, 100, "path"};
constexpr Field kModeField{100, 8, ""};
constexpr Field kUidField{108, 8, "uid"};
constexpr Field kGidField{116, 8, "gid"};
constexpr Field kSizeField{124, 12, "size"};
constexpr Field kTimeField{136, 12, "mtime"};
constexpr Field kChecksumField{148, 8, ""};
constexpr Field kTypeField{156, 1, ""};
constexpr Field kLinkField{157, 100, "linkpath"};
constexpr Field kMagicField{257, 6, ""};
constexpr Field kVersionField{263, 2, ""};
constexpr Field kUserField{265, 31, "uname"};  // A NUL must follow these two.
constexpr Field kGroupField{297, 31, "gname"};
constexpr Field kMajorField{329, 8, "SCHILY.devmajor"};
constexpr Field kMinorField{337, 8, "SCHILY.devminor"};

class UstarBlock {
 public:
  UstarBlock(char type, uint16_t mode, uint64_t size) {
    Text(kTypeField, {&type, 1});
    Text(kMagicField, "ustar");
    Text(kVersionField, "00");
    for (const Field& field : {kUidField, kGidField, kTimeField}) {
      Number(field, 0);
    }
    Number(kModeField, mode);
    Number(kSizeField, size);
  }

  void Text(const Field& field, std::string_view text) {
    text.copy(&block_[field.offset], field.width);
    if (text.size() > field.width) Record(field.keyword, text);
  }

  void Number(const Field& field, uint64_t number) {
    const bool fits = Fits(field, number);
    Text(field, absl::StrFormat("%0*o", field.width - 1, fits ? number : 0));
    if (!fits) Record(field.keyword, absl::StrCat(number));
  }

  static bool Fits(const Field& field, uint64_t number) {
    return number >> 3 * (field.width - 1) == 0;
  }

  // A record begins with its length, the digits of that length included.
  void Record(std::string_view keyword, std::string_view value) {
    const size_t rest = keyword.size() + value.size() + 3;
    size_t length = rest;
    while (length != rest + absl::AlphaNum(length).size()) ++length;
    absl::StrAppend(&records_, length, " ", ToAbsl(keyword), "=", ToAbsl(value),
                    "\n");
  }

  const std::string& records() const { return records_; }

  const std::string& Sealed() {
    Text(kChecksumField, "        ");
    const unsigned sum = std::accumulate(
        block_.begin(), block_.end(), 0U,
        [](unsigned total, unsigned char byte) { return total + byte; });
    Text(kChecksumField, absl::StrFormat("%06o%c", sum, '\0'));
    return block_;
  }

 private:
  std::string block_ = std::string(kTarBlockBytes, '\0');
  std::string records_;
};

char TypeFlag(MemberType type) {
  switch (type) {
    case MemberType::kSymlink:
      return '2';
    case MemberType::kCharacterDevice:
      return '3';
    case MemberType::kBlockDevice:
      return '4';
    case MemberType::kDirectory:
      return '5';
    case MemberType::kFifo:
      return '6';
    default:
      return '0';
  }
}

void DescribeTime(Time time, UstarBlock& block) {
  const auto seconds = static_cast<uint64_t>(time.seconds);
  const bool fits = UstarBlock::Fits(kTimeField, seconds);
  if (fits) block.Number(kTimeField, seconds);
  if (time.nanoseconds == 0) {
    if (!fits) block.Record(kTimeField.keyword, absl::StrCat(time.seconds));
  } else if (time.seconds >= 0) {
    block.Record(kTimeField.keyword,
                 absl::StrFormat("%d.%09d", time.seconds, time.nanoseconds));
  } else {  // The sign covers the fraction too.
    block.Record(kTimeField.keyword,
                 absl::StrFormat("-%d.%09d", -(time.seconds + 1),
                                 1'000'000'000 - time.nanoseconds));
  }
}

void DescribeAttribute(const Attribute& attribute, UstarBlock& block) {
  const auto& [name, value] = attribute;
  if (name == kAccessAcl || name == kDefaultAcl) {
    if (const std::optional<Acl> acl = DecodeAcl(value)) {
      block.Record(
          name == kAccessAcl ? "SCHILY.acl.access" : "SCHILY.acl.default",
          AclText(*acl));
      return;
    }
  }
  block.Record(
      "SCHILY.xattr." + absl::StrReplaceAll(name, {{"%", "%25"}, {"=", "%3D"}}),
      value);
}

void DescribeName(const Member& member, bool sparse, UstarBlock& block) {
  if (!sparse) {
    const bool directory = member.type == MemberType::kDirectory;
    block.Text(kNameField, absl::StrCat(member.path, directory ? "/" : ""));
    return;
  }
  // A tar that knows no sparse files must not pass the map off as the file.
  const std::string sparse_name = "GNUSparseFile.0/" + member.path;
  block.Text(kNameField, sparse_name.substr(0, kNameField.width));
  block.Record("GNU.sparse.major", "1");
  block.Record("GNU.sparse.minor", "0");
  block.Record("GNU.sparse.name", member.path);
  block.Record("GNU.sparse.realsize", absl::StrCat(member.size));
}

}  // namespace

std::string PaxHeader(const Member& member, const PaxEntry& entry) {
  const bool hard_link = !entry.hard_link_target.empty();
  UstarBlock block(hard_link ? '1' : TypeFlag(member.type), member.mode,
                   entry.stored_bytes);
  DescribeName(member, entry.sparse, block);
  DescribeTime(member.mtime, block);
  block.Number(kUidField, member.owner->uid);
  block.Number(kGidField, member.owner->gid);
  block.Text(kUserField, member.owner->user);
  block.Text(kGroupField, member.owner->group);
  const Extras& extras = *member.extras;
  if (hard_link) {
    block.Text(kLinkField, entry.hard_link_target);
  } else {
    block.Text(kLinkField, extras.link_target);
    block.Number(kMajorField, extras.device_major);
    block.Number(kMinorField, extras.device_minor);
    for (const Attribute& attribute : extras.attributes) {
      DescribeAttribute(attribute, block);
    }
  }

  const std::string& records = block.records();
  if (records.empty()) return block.Sealed();
  UstarBlock extended('x', 0644, records.size());
  extended.Text(kNameField, "PaxHeader");
  return absl::StrCat(extended.Sealed(), records,
                      std::string(TarPadding(records.size()), '\0'),
                      block.Sealed());
}

}  // namespace tally
