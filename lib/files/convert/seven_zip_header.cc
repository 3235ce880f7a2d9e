#include "lib/files/convert/seven_zip_header.h"

#include <algorithm>
#include <bit>
#include <cstddef>

#include "format/bytes.h"
#include "lib/support/base/chars.h"

namespace tally {
namespace {

class SevenZipParser {
 public:
  explicit SevenZipParser(std::string_view bytes)
      : in_(bytes), size_(bytes.size()) {}

  std::optional<std::vector<SevenZipFile>> Header() {
    if (!Take(kHeader)) in_.Fail();
    if (Take(kArchiveProperties)) {
      while (in_.Fixed<uint8_t>() != 0) in_.Bytes(Number());
    }
    if (Take(kAdditionalStreams)) SkipStreams();
    if (Take(kMainStreams)) SkipStreams();
    std::vector<SevenZipFile> files(Take(kFiles) ? Count() : 0);
    while (!files.empty() && in_.ok() && !Take(kEnd)) {
      const SevenZipId id{in_.Fixed<uint8_t>()};
      SevenZipParser property(in_.Bytes(Number()));
      if (id == kNames) property.Names(files);
      if (id == kAttributes) property.Attributes(files);
      if (!property.in_.ok()) in_.Fail();
    }
    if (!in_.ok()) return std::nullopt;
    return files;
  }

 private:
  using enum SevenZipId;

  // Passes `id` if it comes next.
  bool Take(SevenZipId id) {
    format::ByteReader ahead = in_;
    if (SevenZipId{ahead.Fixed<uint8_t>()} != id || !ahead.ok()) return false;
    in_ = ahead;
    return true;
  }

  // The first byte's leading ones count the bytes that follow.
  uint64_t Number() {
    const auto first = in_.Fixed<uint8_t>();
    const int more = std::countl_one(first);
    uint64_t value = 0;
    for (int i = 0; i < more; ++i) {
      value |= uint64_t{in_.Fixed<uint8_t>()} << 8 * i;
    }
    return more >= 7 ? value
                     : value | uint64_t{first & (0x7fU >> more)} << 8 * more;
  }

  // A number of things that each take a byte of the header, or more.
  size_t Count() {
    const uint64_t count = Number();
    return count <= size_ ? count : in_.Fail();
  }

  void SkipNumbers(uint64_t count) {
    for (; count > 0 && in_.ok(); --count) Number();
  }

  // Which of `count` things have a value.
  std::vector<bool> Defined(size_t count) {
    if (count > size_ * 8) count = in_.Fail();
    std::vector<bool> defined(count, true);
    if (in_.Fixed<uint8_t>() != 0) return defined;
    const std::string_view bits = in_.Bytes((count + 7) / 8);
    for (size_t i = 0; i < count && in_.ok(); ++i) {
      defined[i] = (bits[i / 8] & 0x80 >> i % 8) != 0;
    }
    return defined;
  }

  std::vector<bool> SkipCrcs(size_t count) {
    std::vector<bool> defined = Defined(count);
    in_.Bytes(sizeof(uint32_t) *
              std::count(defined.begin(), defined.end(), true));
    return defined;
  }

  // Returns how many streams its coders put out.
  uint64_t SkipFolder() {
    uint64_t inputs = 0;
    uint64_t outputs = 0;
    for (size_t coders = Count(); coders > 0 && in_.ok(); --coders) {
      const auto flags = in_.Fixed<uint8_t>();
      in_.Bytes(flags & 0x0f);  // The method.
      const bool complex = (flags & 0x10) != 0;
      inputs += complex ? Count() : 1;
      outputs += complex ? Count() : 1;
      if ((flags & 0x20) != 0) in_.Bytes(Number());  // Its properties.
    }
    if (outputs == 0 || inputs < outputs) return in_.Fail();
    const uint64_t bind_pairs = outputs - 1;
    SkipNumbers(2 * bind_pairs);
    if (inputs - bind_pairs > 1) SkipNumbers(inputs - bind_pairs);
    return outputs;
  }

  // Returns which folders have a CRC.
  std::vector<bool> SkipUnpackInfo() {
    in_.Bytes(1);  // The folders' id.
    const size_t folders = Count();
    RefuseExternal();
    uint64_t outputs = 0;
    for (size_t i = 0; i < folders && in_.ok(); ++i) outputs += SkipFolder();
    in_.Bytes(1);  // The sizes' id.
    SkipNumbers(outputs);
    auto has_crc = Take(kCrc) ? SkipCrcs(folders) : std::vector<bool>(folders);
    ExpectEnd();
    return has_crc;
  }

  void SkipSubStreams(const std::vector<bool>& folder_has_crc) {
    const bool counted = Take(kUnpackStreamCounts);
    uint64_t sizes = 0;
    uint64_t crcs = 0;
    for (const bool has_crc : folder_has_crc) {
      const size_t streams = counted ? Count() : 1;
      if (streams > 0) sizes += streams - 1;
      if (streams != 1 || !has_crc) crcs += streams;
    }
    if (Take(kSize)) SkipNumbers(sizes);
    if (Take(kCrc)) SkipCrcs(crcs);
    ExpectEnd();
  }

  void SkipStreams() {
    if (Take(kPackInfo)) {
      Number();  // Their position.
      const size_t streams = Count();
      if (Take(kSize)) SkipNumbers(streams);
      if (Take(kCrc)) SkipCrcs(streams);
      ExpectEnd();
    }
    std::vector<bool> folder_has_crc;
    if (Take(kUnpackInfo)) folder_has_crc = SkipUnpackInfo();
    if (Take(kSubStreams)) SkipSubStreams(folder_has_crc);
    ExpectEnd();
  }

  // Each is in UTF-16, and ends with a zero.
  void Names(std::vector<SevenZipFile>& files) {
    RefuseExternal();
    for (SevenZipFile& file : files) {
      while (char32_t unit = in_.Fixed<uint16_t>()) {
        format::ByteReader ahead = in_;
        const char32_t next = ahead.Fixed<uint16_t>();
        if (unit >> 10 == 0xd800 >> 10 && next >> 10 == 0xdc00 >> 10) {
          unit = 0x10000 + ((unit & 0x3ff) << 10 | (next & 0x3ff));
          in_ = ahead;
        }
        AppendUtf8(unit, file.name);
      }
    }
  }

  void Attributes(std::vector<SevenZipFile>& files) {
    const std::vector<bool> defined = Defined(files.size());
    RefuseExternal();
    for (size_t i = 0; i < defined.size(); ++i) {
      if (defined[i]) files[i].attributes = in_.Fixed<uint32_t>();
    }
  }

  // No known program keeps a part of the header outside it.
  void RefuseExternal() {
    if (in_.Fixed<uint8_t>() != 0) in_.Fail();
  }

  void ExpectEnd() {
    if (!Take(kEnd)) in_.Fail();
  }

  format::ByteReader in_;
  const size_t size_;
};

}  // namespace

std::optional<std::vector<SevenZipFile>> ParseSevenZipHeader(
    std::string_view header) {
  return SevenZipParser(header).Header();
}

}  // namespace tally
