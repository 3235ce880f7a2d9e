// The first bytes of an archive. Only they and a key table are ever
// overwritten.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "format/bytes.h"
#include "format/status.h"

namespace tally::format {

inline constexpr std::string_view kMagic = "\x89TLY\r\n\x1a\n";
inline constexpr size_t kHeaderBytes = 44;
// The header and the key table of an encrypted archive.
inline constexpr size_t kEncryptedStartBytes = 8192;

inline constexpr uint32_t kVersion = 1;
// The commit names a line trie.
inline constexpr uint64_t kLineTrieFeature = 1;
// The first commit's number is not 1, as the commits before it were dropped.
inline constexpr uint64_t kKeptNumbersFeature = 2;
// The commit gives its segments' spans of times.
inline constexpr uint64_t kTimeSpansFeature = 4;
// The file has a key table, and every frame is sealed.
inline constexpr uint64_t kEncryptedFeature = 8;
inline constexpr uint64_t kKnownReadFeatures =
    kLineTrieFeature | kKeptNumbersFeature | kTimeSpansFeature |
    kEncryptedFeature;
inline constexpr uint64_t kKnownWriteFeatures = 0;

// Users know a set of features by one number. Format 1 has none, and format 2
// has any. Both are version 1.
inline constexpr uint32_t kFirstFormat = 1;
inline constexpr uint32_t kLineTrieFormat = 2;
inline constexpr uint32_t kLatestFormat = kLineTrieFormat;

// What a program must understand. Each commit repeats it, in case the header is
// lost.
struct Requirements {
  uint32_t version = kVersion;
  uint64_t read_features = 0;
  uint64_t write_features = 0;

  // The earliest that has these features.
  uint32_t format() const {
    return read_features != 0 ? kLineTrieFormat : kFirstFormat;
  }

  bool encrypted() const { return (read_features & kEncryptedFeature) != 0; }
  uint64_t first_frame_offset() const {
    return encrypted() ? kEncryptedStartBytes : kHeaderBytes;
  }
  // What the header states, given a commit's. That of an encrypted archive
  // tells nothing of the contents.
  Requirements InHeader() const {
    return {version, encrypted() ? kEncryptedFeature : read_features,
            write_features};
  }

  // Both fail with Newer. `offset` is where these fields were read.
  absl::Status CheckReadable(uint64_t offset) const;
  absl::Status CheckWritable(uint64_t offset) const;

  friend bool operator==(const Requirements&, const Requirements&) = default;
};

// As varints, with which a commit and an envelope begin.
void PutRequirements(const Requirements& requirements, std::string& out);
Requirements ReadRequirements(ByteReader& in);

struct Header {
  Requirements requirements;
  // Where the latest commit's frame ends; or 0, if that is the end of the file.
  uint64_t commit_end = 0;
};

std::string EncodeHeader(const Header& header);

// Nothing unless `bytes` begin with an intact header.
std::optional<Header> DecodeHeader(std::string_view bytes);

}  // namespace tally::format
