#include "format/header.h"

#include <limits>

#include "absl/strings/str_cat.h"
#include "format/bytes.h"
#include "format/record.h"

namespace tally::format {

absl::Status Requirements::CheckReadable(uint64_t offset) const {
  if (version != kVersion) {
    return Newer(offset, absl::StrCat("format version ", version));
  }
  if (const uint64_t unknown = read_features & ~kKnownReadFeatures) {
    return Newer(offset, absl::StrCat("read features 0x", absl::Hex(unknown)));
  }
  return absl::OkStatus();
}

absl::Status Requirements::CheckWritable(uint64_t offset) const {
  if (const uint64_t unknown = write_features & ~kKnownWriteFeatures) {
    return Newer(offset, absl::StrCat("write features 0x", absl::Hex(unknown)));
  }
  return CheckReadable(offset);
}

void PutRequirements(const Requirements& requirements, std::string& out) {
  PutVarint(requirements.version, out);
  PutVarint(requirements.read_features, out);
  PutVarint(requirements.write_features, out);
}

Requirements ReadRequirements(ByteReader& in) {
  Requirements requirements;
  requirements.version = in.Varint(std::numeric_limits<uint32_t>::max());
  requirements.read_features = in.Varint();
  requirements.write_features = in.Varint();
  return requirements;
}

std::string EncodeHeader(const Header& header) {
  std::string out(kMagic);
  PutFixed(header.requirements.version, out);
  PutFixed(header.requirements.read_features, out);
  PutFixed(header.requirements.write_features, out);
  PutFixed(header.commit_end, out);
  PutFixed(Checksum(out), out);
  return out;
}

std::optional<Header> DecodeHeader(std::string_view bytes) {
  ByteReader in(bytes);
  if (in.Bytes(kMagic.size()) != kMagic) return std::nullopt;
  Header header;
  header.requirements.version = in.Fixed<uint32_t>();
  header.requirements.read_features = in.Fixed<uint64_t>();
  header.requirements.write_features = in.Fixed<uint64_t>();
  header.commit_end = in.Fixed<uint64_t>();
  const auto checksum = in.Fixed<uint64_t>();
  if (!in.ok() ||
      checksum != Checksum(bytes.substr(0, kHeaderBytes - sizeof checksum))) {
    return std::nullopt;
  }
  return header;
}

}  // namespace tally::format
