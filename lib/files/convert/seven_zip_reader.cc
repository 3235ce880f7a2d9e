// libarchive normalises a 7z's names, and takes Windows attributes for Unix
// modes. So it supplies contents and times, and the header is read here too.

#include "lib/files/convert/seven_zip_reader.h"

#include <sys/stat.h>

#define ZLIB_CONST
#include <zlib.h>

#include <string>
#include <utility>
#include <vector>

#include "format/bytes.h"
#include "lib/files/convert/foreign_reader.h"
#include "lib/files/convert/hint.h"
#include "lib/files/convert/patched_source.h"
#include "lib/files/convert/seven_zip_header.h"

namespace tally {
namespace {

// The signature, a version, and a CRC of the header's place, which follows.
constexpr size_t kSevenZipCrcOffset = 8;
constexpr size_t kSevenZipPlaceOffset = 12;
constexpr size_t kSevenZipStartBytes = 32;

constexpr size_t kMostExtractorBytes = 1 << 20;
constexpr size_t kMostSevenZipHeaderBytes = 1 << 30;

uint32_t Crc32(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

bool IsSevenZipStart(std::string_view bytes) {
  return bytes.size() >= kSevenZipStartBytes &&
         format::Load<uint32_t>(&bytes[kSevenZipCrcOffset]) ==
             Crc32(bytes.substr(kSevenZipPlaceOffset,
                                kSevenZipStartBytes - kSevenZipPlaceOffset));
}

absl::Status BadSevenZip(const Source& archive) {
  return About(archive.name(),
               absl::DataLossError("truncated or damaged archive"));
}

// An encoded header is stored as a file's content is. So libarchive decodes it
// as the one file of a 7z that has the same streams.
absl::StatusOr<std::string> DecodeSevenZipHeader(const Source& archive,
                                                 std::string_view encoded) {
  using enum SevenZipId;
  std::string header;
  const auto put = [&](std::initializer_list<SevenZipId> ids) {
    for (const SevenZipId id : ids) format::PutFixed(id, header);
  };
  put({kHeader, kMainStreams});
  header += encoded.substr(1, encoded.size() - 2);
  put({kSubStreams, kEnd, kEnd, kFiles});
  header += '\1';
  put({kEnd, kEnd});

  ASSIGN_OR_RETURN(const uint64_t size, archive.Size());
  std::string place;
  format::PutFixed<uint64_t>(size - kSevenZipStartBytes, place);
  format::PutFixed<uint64_t>(header.size(), place);
  format::PutFixed(Crc32(header), place);
  std::string start;
  format::PutFixed(Crc32(place), start);
  PatchedSource wrapper(archive, 0, size);
  wrapper.Patch(kSevenZipCrcOffset, start + place);
  wrapper.Append(std::move(header));

  ASSIGN_OR_RETURN(const auto reader, ForeignReader::Open7z(wrapper));
  RETURN_IF_ERROR(reader->NextEntry([](const absl::Status&) {}).status());
  std::string decoded;
  while (decoded.size() <= kMostSevenZipHeaderBytes) {
    ASSIGN_OR_RETURN(const Stretch next, reader->Next());
    if (next.end()) return decoded;
    decoded += next.bytes;
  }
  return BadSevenZip(archive);
}

absl::StatusOr<std::vector<SevenZipFile>> ListSevenZip(const Source& archive) {
  ASSIGN_OR_RETURN(const std::string start,
                   ReadUpTo(archive, 0, kSevenZipStartBytes));
  if (!IsSevenZipStart(start)) return BadSevenZip(archive);
  format::ByteReader place(
      std::string_view(start).substr(kSevenZipPlaceOffset));
  const uint64_t offset = kSevenZipStartBytes + place.Fixed<uint64_t>();
  const auto size = place.Fixed<uint64_t>();
  if (size == 0) return std::vector<SevenZipFile>();
  ASSIGN_OR_RETURN(std::string header, ReadUpTo(archive, offset, size));
  if (header.size() < size || Crc32(header) != place.Fixed<uint32_t>()) {
    return BadSevenZip(archive);
  }
  if (header[0] == static_cast<char>(SevenZipId::kEncodedHeader)) {
    ASSIGN_OR_RETURN(header, DecodeSevenZipHeader(archive, header));
  }
  auto files = ParseSevenZipHeader(header);
  if (!files) return BadSevenZip(archive);
  return *std::move(files);
}

// `guess` is libarchive's mode, which is right about what is a directory.
mode_t SevenZipMode(uint32_t attributes, mode_t guess, bool has_data) {
  constexpr uint32_t kHasUnixMode = 0x8000;
  const mode_t mode = attributes >> 16;
  const bool directory = S_ISDIR(guess) && !has_data;
  const bool usual = S_ISREG(mode) || S_ISDIR(mode) || S_ISLNK(mode);
  if (mode == 0 || ((attributes & kHasUnixMode) == 0 && !usual)) {
    return WindowsMode(directory, attributes);
  }
  const bool special =
      S_ISFIFO(mode) || S_ISCHR(mode) || S_ISBLK(mode) || S_ISSOCK(mode);
  if (directory || S_ISLNK(guess) || (special && !has_data)) return guess;
  return S_IFREG | (guess & ALLPERMS);
}

}  // namespace

absl::StatusOr<std::optional<uint64_t>> FindSevenZip(const Source& file) {
  ASSIGN_OR_RETURN(const std::string head,
                   ReadUpTo(file, 0, kMostExtractorBytes));
  for (size_t at = 0;
       (at = head.find(kSevenZipSignature, at)) != std::string::npos; ++at) {
    if (IsSevenZipStart(std::string_view(head).substr(at))) return at;
  }
  return std::nullopt;
}

absl::Status ReadSevenZip(const Source& file, uint64_t start,
                          const Listener& listener, const EntryVisitor& visit) {
  ASSIGN_OR_RETURN(const uint64_t size, file.Size());
  const PatchedSource archive(file, start, size);
  ASSIGN_OR_RETURN(const std::vector<SevenZipFile> files,
                   ListSevenZip(archive));
  if (files.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const auto reader, ForeignReader::Open7z(archive));
  const Libarchive& lib = reader->library();
  EntryTranslator translator(lib, listener.warning);
  for (const auto& [name, attributes] : files) {
    // Its only warnings are of names that the locale cannot spell.
    ASSIGN_OR_RETURN(archive_entry* const raw,
                     reader->NextEntry([](const absl::Status&) {}));
    if (raw == nullptr) return BadSevenZip(archive);
    if (name.empty()) {
      return WithHint(ImportHint::Cause::kMethod, file.name(),
                      absl::InvalidArgumentError("an entry has no name"));
    }
    const mode_t mode = SevenZipMode(attributes, lib.archive_entry_mode(raw),
                                     lib.archive_entry_size(raw) > 0);
    RETURN_IF_ERROR(
        visit({name, translator.Translate(raw, mode, name)}, *reader));
  }
  return absl::OkStatus();
}

}  // namespace tally
