// Tars, zips and 7z files of kinds that the installed tools will not write.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "format/bytes.h"

namespace tally::test {

inline uint32_t ZipCrc(std::string_view bytes) {
  uint32_t crc = ~0U;
  for (const char byte : bytes) {
    crc ^= static_cast<uint8_t>(byte);
    for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (crc & 1) * 0xedb88320;
  }
  return ~crc;
}

template <typename T>
std::string LittleEndian(uint64_t value) {
  std::string bytes;
  format::PutFixed(static_cast<T>(value), bytes);
  return bytes;
}

// A ustar header, and its data in whole blocks. Its time is 1000.
inline std::string TarEntry(const std::string& name, std::string data,
                            char type = '0') {
  std::string header(512, '\0');
  const auto put = [&](size_t offset, const std::string& text) {
    header.replace(offset, text.size(), text);
  };
  put(0, name);
  put(100, "0000644");
  put(124, absl::StrFormat("%011o", data.size()));
  put(136, absl::StrFormat("%011o", 1000));
  put(148, std::string(8, ' ') + type);
  put(257, std::string("ustar") + '\0' + "00");
  unsigned sum = 0;
  for (const char byte : header) sum += static_cast<uint8_t>(byte);
  put(148, absl::StrFormat("%06o", sum) + '\0');
  data.resize((data.size() + 511) / 512 * 512);
  return header + data;
}

inline std::string TarEnd() { return std::string(1024, '\0'); }

// For a record of 7 to 95 bytes, such as "mtime=86400".
inline std::string PaxRecord(const std::string& record) {
  return absl::StrCat(record.size() + 4, " ", record, "\n");
}

struct ZipEntry {
  std::string name;
  std::string data = "hello";
  uint8_t system = 0;  // 0 is MS-DOS, and 3 is Unix.
  uint32_t attributes = 0;
  uint16_t flags = 0;
  uint16_t method = 0;  // The data is stored, whatever this says.
  std::string extra = {};
};

inline std::string Zip(const std::vector<ZipEntry>& entries) {
  const auto u16 = LittleEndian<uint16_t>;
  const auto u32 = LittleEndian<uint32_t>;
  std::string body;
  std::string directory;
  for (const ZipEntry& entry : entries) {
    const std::string shared = absl::StrCat(
        u16(20), u16(entry.flags), u16(entry.method), u16(0), u16(0x5021),
        u32(ZipCrc(entry.data)), u32(entry.data.size()), u32(entry.data.size()),
        u16(entry.name.size()), u16(entry.extra.size()));
    absl::StrAppend(&directory, "PK\1\2", u16(entry.system << 8 | 20), shared,
                    u16(0), u32(0), u32(entry.attributes), u32(body.size()),
                    entry.name, entry.extra);
    absl::StrAppend(&body, "PK\3\4", shared, entry.name, entry.extra,
                    entry.data);
  }
  return absl::StrCat(body, directory, "PK\5\6", u32(0), u16(entries.size()),
                      u16(entries.size()), u32(directory.size()),
                      u32(body.size()), u16(0));
}

// One stored file, which holds "hello". The name has under 60 characters.
inline std::string SevenZip(std::u16string_view name, uint32_t attributes) {
  using namespace std::string_literals;
  const auto u32 = LittleEndian<uint32_t>;
  const auto u64 = LittleEndian<uint64_t>;
  std::string header =
      "\x01\x04"
      "\x06\0\x01\x09\x05\0"                   // One packed stream.
      "\x07\x0b\x01\0\x01\x01\0\x0c\x05\0"s +  // One folder, which copies it.
      "\x08\x0a\x01" +
      u32(ZipCrc("hello")) + "\0\0\x05\x01\x11"s +
      static_cast<char>(2 * name.size() + 3) + '\0';
  for (const char16_t unit : name) header += LittleEndian<uint16_t>(unit);
  header += "\0\0\x15\x06\x01\0"s + u32(attributes) + "\0\0"s;
  const std::string place = u64(5) + u64(header.size()) + u32(ZipCrc(header));
  return "7z\xbc\xaf\x27\x1c\0\x04"s + u32(ZipCrc(place)) + place + "hello" +
         header;
}

}  // namespace tally::test
