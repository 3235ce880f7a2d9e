#include "lib/files/convert/zip_directory.h"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "format/bytes.h"
#include "lib/files/convert/hint.h"
#include "lib/files/convert/patched_source.h"

namespace tally {
namespace {

constexpr size_t kZipEndBytes = 22;
constexpr size_t kZip64LocatorBytes = 20;
constexpr size_t kZip64EndBytes = 56;
constexpr size_t kMostZipCommentBytes = 0xffff;
constexpr uint32_t kInZip64Field = 0xffff'ffff;

// The end of central directory record.
struct ZipEnd {
  uint64_t start = 0;  // Of the zip64 record, if there is one.
  uint64_t end = 0;
  uint32_t disk = 0;
  uint64_t directory_bytes = 0;
  uint64_t directory_offset = 0;
};

// `tail` starts at `tail_offset` in its file, and has the record at `at`.
ZipEnd ParseZipEnd(std::string_view tail, uint64_t tail_offset, size_t at) {
  using format::Load;
  const char* const record = tail.data() + at;
  const uint64_t end = tail_offset + at + kZipEndBytes;
  if (at >= kZip64EndBytes + kZip64LocatorBytes &&
      tail.substr(at - kZip64LocatorBytes).starts_with("PK\x06\x07")) {
    // The locator's own offset is wrong if a program was put in front.
    const size_t at64 =
        tail.rfind("PK\x06\x06", at - kZip64LocatorBytes - kZip64EndBytes);
    if (at64 != std::string_view::npos) {
      const char* const record64 = tail.data() + at64;
      return {tail_offset + at64, end, Load<uint32_t>(record64 + 16),
              Load<uint64_t>(record64 + 40), Load<uint64_t>(record64 + 48)};
    }
  }
  return {tail_offset + at, end, Load<uint16_t>(record + 4),
          Load<uint32_t>(record + 12), Load<uint32_t>(record + 16)};
}

absl::StatusOr<std::optional<ZipEnd>> FindZipEnd(const Source& zip) {
  constexpr uint64_t kTailBytes =
      kZip64EndBytes + kZip64LocatorBytes + kZipEndBytes + kMostZipCommentBytes;
  ASSIGN_OR_RETURN(const uint64_t size, zip.Size());
  const uint64_t offset = size - std::min(size, kTailBytes);
  ASSIGN_OR_RETURN(const std::string tail, ReadUpTo(zip, offset, kTailBytes));
  if (tail.size() < kZipEndBytes) return std::nullopt;
  for (size_t at = tail.size() - kZipEndBytes + 1; at > 0;) {
    at = tail.rfind("PK\x05\x06", at - 1);
    if (at == std::string::npos) break;
    // A comment or a program may hold the signature too.
    const ZipEnd end = ParseZipEnd(tail, offset, at);
    if (end.directory_bytes > end.start) continue;
    if (end.directory_bytes == 0) {
      if (end.start == 0) return end;
      continue;
    }
    ASSIGN_OR_RETURN(const std::string signature,
                     ReadUpTo(zip, end.start - end.directory_bytes, 4));
    if (signature == "PK\x01\x02") return end;
  }
  return std::nullopt;
}

// `wide_sizes` is how many sizes come before the offset in a zip64 field.
void ParseZipExtras(std::string_view extras, int wide_sizes,
                    ZipRecord& record) {
  constexpr uint16_t kZip64 = 0x0001;
  constexpr uint16_t kUnicodePath = 0x7075;
  for (format::ByteReader in(extras); in.ok() && in.remaining() >= 4;) {
    const auto id = in.Fixed<uint16_t>();
    format::ByteReader field(in.Bytes(in.Fixed<uint16_t>()));
    if (id == kZip64 && record.header_offset == kInZip64Field) {
      field.Bytes(sizeof(uint64_t) * wide_sizes);
      record.header_offset = field.Fixed<uint64_t>();
    } else if (id == kUnicodePath && field.Fixed<uint8_t>() == 1) {
      // The CRC differs if a program that knew no better renamed the entry.
      const auto* name = reinterpret_cast<const Bytef*>(record.name.data());
      if (field.Fixed<uint32_t>() == crc32(0, name, record.name.size()) &&
          field.ok() && field.remaining() > 0) {
        record.unicode_name = field.Bytes(field.remaining());
      }
    }
  }
}

ZipRecord ParseZipRecord(format::ByteReader& in) {
  ZipRecord record;
  if (in.Bytes(4) != "PK\x01\x02") in.Fail();
  record.system = in.Fixed<uint16_t>() >> 8;
  in.Bytes(2);  // The version needed.
  record.flags = in.Fixed<uint16_t>();
  in.Bytes(10);  // The method, the time and the CRC.
  const auto compressed_size = in.Fixed<uint32_t>();
  const auto size = in.Fixed<uint32_t>();
  const auto name_bytes = in.Fixed<uint16_t>();
  const auto extra_bytes = in.Fixed<uint16_t>();
  const auto comment_bytes = in.Fixed<uint16_t>();
  in.Bytes(4);  // The disk and the internal attributes.
  record.attributes = in.Fixed<uint32_t>();
  record.header_offset = in.Fixed<uint32_t>();
  record.has_data = size > 0;
  record.name = in.Bytes(name_bytes);
  ParseZipExtras(in.Bytes(extra_bytes),
                 (size == kInZip64Field) + (compressed_size == kInZip64Field),
                 record);
  in.Bytes(comment_bytes);
  return record;
}

}  // namespace

absl::StatusOr<std::optional<ZipDirectory>> ReadZipDirectory(
    const Source& zip) {
  ASSIGN_OR_RETURN(const std::optional<ZipEnd> end, FindZipEnd(zip));
  if (!end) return std::nullopt;
  if (end->disk != 0) {
    return WithHint(ImportHint::Cause::kSplit, zip.name(),
                    absl::InvalidArgumentError("is one part of a split zip"));
  }
  const uint64_t position = end->start - end->directory_bytes;
  const absl::Status damaged =
      About(zip.name(), Damaged(position, "bad zip directory"));
  if (end->directory_offset > position) return damaged;
  ZipDirectory directory{.start = position - end->directory_offset,
                         .end = end->end,
                         .offset = end->directory_offset};
  ASSIGN_OR_RETURN(directory.bytes,
                   ReadUpTo(zip, position, end->directory_bytes));
  for (format::ByteReader in(directory.bytes); !in.done();) {
    const size_t place = directory.bytes.size() - in.remaining();
    directory.records.emplace_back(ParseZipRecord(in)).place = place;
    if (!in.ok()) return damaged;
  }
  std::sort(directory.records.begin(), directory.records.end(),
            [](const ZipRecord& a, const ZipRecord& b) {
              return a.header_offset < b.header_offset;
            });
  return directory;
}

}  // namespace tally
