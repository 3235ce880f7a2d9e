// libarchive normalises a zip's Unicode, takes backslashes for slashes, and
// guesses modes. So names and modes are settled here, from the directory, and
// libarchive is shown a zip that has those modes and placeholders for names.

#include "lib/files/convert/zip_reader.h"

#include <sys/stat.h>

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "format/bytes.h"
#include "lib/files/convert/code_page.h"
#include "lib/files/convert/foreign_reader.h"
#include "lib/files/convert/patched_source.h"
#include "lib/support/base/utf8.h"

namespace tally {
namespace {

constexpr uint8_t kZipUnix = 3;
constexpr uint8_t kZipMacOs = 19;

bool IsFromUnix(const ZipRecord& record) {
  return record.system == kZipUnix || record.system == kZipMacOs;
}

class ZipNames {
 public:
  explicit ZipNames(const std::string& code_page)
      : chosen_(!code_page.empty()), name_(chosen_ ? code_page : "CP437") {}

  // Nothing if it is not in the code page.
  std::optional<std::string> Decode(const ZipRecord& record) {
    if (record.unicode_name) return record.unicode_name;
    if ((record.flags & kZipUtf8Flag) != 0 ||
        (!chosen_ && (IsFromUnix(record) || IsUtf8(record.name)))) {
      return record.name;
    }
    if (!code_page_.ok()) code_page_ = CodePage::Open(name_);
    return code_page_.ok() ? code_page_->ToUtf8(record.name) : std::nullopt;
  }

  const std::string& code_page() const { return name_; }

 private:
  const bool chosen_;
  const std::string name_;
  absl::StatusOr<CodePage> code_page_;
};

mode_t ZipMode(const ZipRecord& record, const std::string& name) {
  const mode_t mode = IsFromUnix(record) ? record.attributes >> 16 : 0;
  const bool slash = name.ends_with('/');
  if (mode == 0) {
    const bool marked = (record.attributes & kWindowsDirectory) != 0;
    return WindowsMode(slash || (marked && !record.has_data),
                       record.attributes);
  }
  if (slash && !S_ISDIR(mode)) return S_IFDIR | (mode & ALLPERMS) | 0111;
  // What zip reads from standard input has the type of that: a FIFO, mostly.
  const bool no_data =
      S_ISDIR(mode) || S_ISCHR(mode) || S_ISBLK(mode) || S_ISSOCK(mode);
  if (slash || S_ISLNK(mode) || (no_data && !record.has_data)) return mode;
  return S_IFREG | (mode & ALLPERMS);
}

// Hides the name in an entry's local header, which may not begin before
// `least_offset`. Returns where the name ends.
absl::StatusOr<uint64_t> MaskLocalName(const ZipRecord& record,
                                       uint64_t least_offset,
                                       const Reporter& warning,
                                       PatchedSource& zip) {
  constexpr size_t kFlagsOffset = 6;
  constexpr size_t kNameLengthOffset = 26;
  constexpr size_t kFixedBytes = 30;
  const uint64_t offset = record.header_offset;
  ASSIGN_OR_RETURN(std::string header,
                   ReadUpTo(zip, offset, kFixedBytes + record.name.size()));
  if (offset < least_offset || header.size() < kFixedBytes ||
      !header.starts_with("PK\x03\x04")) {
    return About(zip.name(), Damaged(offset, "bad or overlapping zip entry"));
  }
  const size_t length = format::Load<uint16_t>(&header[kNameLengthOffset]);
  if (length != record.name.size() || !header.ends_with(record.name)) {
    warning(About(zip.name(),
                  About(record.name, absl::InvalidArgumentError(
                                         "its header has another name"))));
  }
  const auto flags = format::Load<uint16_t>(&header[kFlagsOffset]);
  format::Store<uint16_t>(flags & ~kZipUtf8Flag, &header[kFlagsOffset]);
  header.replace(kFixedBytes, std::string::npos, length, 'x');
  zip.Patch(offset, header);
  return offset + header.size();
}

void SetZipMode(const ZipRecord& record, mode_t mode, std::string& directory) {
  constexpr size_t kSystemOffset = 5;
  constexpr size_t kAttributesOffset = 38;
  directory[record.place + kSystemOffset] = kZipUnix;
  format::Store<uint32_t>(mode << 16,
                          &directory[record.place + kAttributesOffset]);
}

// Returns the entries' names.
absl::StatusOr<std::vector<std::string>> PatchZip(ZipDirectory directory,
                                                  ZipNames decoder,
                                                  const Reporter& warning,
                                                  PatchedSource& zip) {
  std::vector<std::string> names;
  uint64_t patched = 0;
  for (const ZipRecord& record : directory.records) {
    const std::optional<std::string> decoded = decoder.Decode(record);
    std::string& name = names.emplace_back(decoded.value_or(record.name));
    if (!decoded) {
      warning(About(zip.name(),
                    About(name, absl::InvalidArgumentError(
                                    "its name is kept as bytes, as it cannot "
                                    "be read in " +
                                    decoder.code_page()))));
    }
    name.resize(std::min(name.find('\0'), name.size()));
    // As in unzip, a name with a slash has no other separator.
    if (!IsFromUnix(record) && name.find('/') == std::string::npos) {
      std::ranges::replace(name, '\\', '/');
    }
    SetZipMode(record, ZipMode(record, name), directory.bytes);
    ASSIGN_OR_RETURN(patched, MaskLocalName(record, patched, warning, zip));
  }
  if (patched > directory.offset) {
    return About(zip.name(), Damaged(patched, "an entry is out of place"));
  }
  zip.Patch(directory.offset, std::move(directory.bytes));
  return names;
}

}  // namespace

absl::Status ReadZip(const Source& zip, ZipDirectory directory,
                     const std::string& code_page, const Listener& listener,
                     const EntryVisitor& visit) {
  if (directory.records.empty()) return absl::OkStatus();
  PatchedSource patched(zip, directory.start, directory.end);
  ASSIGN_OR_RETURN(const std::vector<std::string> names,
                   PatchZip(std::move(directory), ZipNames(code_page),
                            listener.warning, patched));
  ASSIGN_OR_RETURN(const auto reader, ForeignReader::OpenZip(patched));
  const Libarchive& lib = reader->library();
  EntryTranslator translator(lib, listener.warning);
  for (const std::string& name : names) {
    ASSIGN_OR_RETURN(archive_entry* const raw,
                     reader->NextEntry(listener.warning));
    if (raw == nullptr) {
      return About(zip.name(), absl::DataLossError("an entry is missing"));
    }
    RETURN_IF_ERROR(visit(
        {name, translator.Translate(raw, lib.archive_entry_mode(raw), name)},
        *reader));
  }
  return absl::OkStatus();
}

}  // namespace tally
