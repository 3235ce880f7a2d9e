#include "lib/files/convert/foreign_input.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/files/common/streams.h"
#include "lib/files/convert/decompress.h"
#include "lib/files/convert/hint.h"
#include "lib/files/convert/lookahead.h"
#include "lib/files/convert/pax_header.h"
#include "lib/files/convert/seven_zip_reader.h"
#include "lib/files/convert/spool.h"
#include "lib/files/convert/tar_headers.h"
#include "lib/files/convert/tar_reader.h"
#include "lib/files/convert/zip_reader.h"
#include "lib/support/base/magic.h"
#include "lib/support/io/descriptor_file.h"

namespace tally {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kSplitZipMark = "PK\x07\x08";
constexpr std::string_view kLegacyLz4Mark = "\x02\x21\x4c\x18";

struct OtherFormat {
  std::string_view mark;
  const char* name;
  size_t offset = 0;
};

constexpr OtherFormat kOtherFormats[] = {
    {"07070", "cpio"},
    {"\xc7\x71", "cpio"},
    {"!<arch>\n", "ar"},
    {"Rar!\x1a\x07", "rar"},
    {"MSCF", "cab"},
    {"\xed\xab\xee\xdb", "rpm"},
    {"xar!", "xar"},
    {"LZIP", "lzip"},
    {"\x89LZO", "lzop"},
    {"\x5d\0\0"sv, "lzma"},
    {"CD001", "ISO 9660", 0x8001},
};
constexpr size_t kFormatHeadBytes = 64 << 10;

bool IsZipOr7z(std::string_view head) {
  return head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06") ||
         head.starts_with(kSplitZipMark) || head.starts_with("PK00PK") ||
         head.starts_with(kSevenZipSignature);
}

// As a self-extracting archive or a Python zipapp does.
bool MayPrecedeZipOr7z(std::string_view head) {
  return head.starts_with("#!") || head.starts_with("MZ") ||
         head.starts_with("\177ELF") ||
         head.find("PK\x03\x04") != std::string_view::npos;
}

// An empty tar is only an end mark.
bool IsTar(std::string_view head) {
  return IsTarHeader(head) || (head.size() >= kTarBlockBytes &&
                               head.find_first_not_of('\0') >= kTarBlockBytes);
}

// Null unless it is one that users may expect to be read.
const char* OtherFormatOf(std::string_view head) {
  if (IsTarHeader(head)) return nullptr;
  for (const auto& [mark, name, offset] : kOtherFormats) {
    if (head.substr(std::min(offset, head.size())).starts_with(mark))
      return name;
  }
  return nullptr;
}

// A tar's first name may begin with any magic number.
std::optional<Compression> OuterCompression(std::string_view head) {
  return IsTarHeader(head) ? std::nullopt : CompressionOf(head);
}

class FormatDetector {
 public:
  FormatDetector(ForeignInput& input, const std::string& code_page,
                 const Listener& listener, const EntryVisitor& visit)
      : input_(input),
        name_(input.name()),
        code_page_(code_page),
        listener_(listener),
        visit_(visit) {}

  absl::Status Read() {
    StreamContent stream(input_);
    Lookahead raw(stream);
    ASSIGN_OR_RETURN(const std::string head, raw.Peek(0, kTarBlockBytes));
    const std::optional<Compression> compression = OuterCompression(head);
    if (!compression) return ReadPlain(raw, StreamEnd::kUnchecked);
    compressed_ = true;
    ASSIGN_OR_RETURN(const auto decoded, Decompress(*compression, raw, name_));
    Lookahead plain(*decoded);
    const bool unmarked = compression == Compression::kCompress ||
                          head.starts_with(kLegacyLz4Mark);
    return ReadPlain(plain,
                     unmarked ? StreamEnd::kUnchecked : StreamEnd::kChecked);
  }

 private:
  absl::Status ReadPlain(Lookahead& plain, StreamEnd end) {
    ASSIGN_OR_RETURN(const std::string head, plain.Peek(0, kFormatHeadBytes));
    if (const char* const other = OtherFormatOf(head)) {
      return WithHint(ImportHint::Cause::kOtherFormat, name_,
                      absl::InvalidArgumentError(absl::StrCat(
                          kNotAnArchive, ", but in ", other, " format")));
    }
    if (IsTar(head)) return ReadTar(plain, name_, end, listener_, visit_);
    if (input_.seekable() && !compressed_) return ReadZipOr7z(input_, head);
    if (!IsZipOr7z(head) && !MayPrecedeZipOr7z(head)) return NotAnArchive();
    ASSIGN_OR_RETURN(Spool spool, Spool::Create(name_));
    RETURN_IF_ERROR(spool.Append(plain).status());
    return ReadZipOr7z(spool.file(), head);
  }

  absl::Status ReadZipOr7z(const Source& file, std::string_view head) {
    if (head.starts_with(kSevenZipSignature)) {
      return ReadSevenZip(file, 0, listener_, visit_);
    }
    ASSIGN_OR_RETURN(std::optional<ZipDirectory> zip, ReadZipDirectory(file));
    // Otherwise it is a zip that was stored in one that has been cut short.
    if (zip && (zip->start == 0 || !IsZipOr7z(head))) {
      return ReadZip(file, *std::move(zip), code_page_, listener_, visit_);
    }
    if (head.starts_with(kSplitZipMark)) {
      return WithHint(ImportHint::Cause::kSplit, name_,
                      absl::InvalidArgumentError("is one part of a split zip"));
    }
    if (IsZipOr7z(head)) {
      return About(name_, absl::DataLossError("truncated or damaged archive"));
    }
    if (!MayPrecedeZipOr7z(head)) return NotAnArchive();
    ASSIGN_OR_RETURN(const std::optional<uint64_t> start, FindSevenZip(file));
    return start ? ReadSevenZip(file, *start, listener_, visit_)
                 : NotAnArchive();
  }

  absl::Status NotAnArchive() const {
    const absl::Status failure = absl::InvalidArgumentError(kNotAnArchive);
    return compressed_
               ? WithHint(ImportHint::Cause::kCompressedFile, name_, failure)
               : About(name_, failure);
  }

  static constexpr char kNotAnArchive[] = "not a tar, zip or 7z archive";

  ForeignInput& input_;
  const std::string name_;
  const std::string& code_page_;
  const Listener& listener_;
  const EntryVisitor& visit_;
  bool compressed_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ForeignInput>> ForeignInput::Open(
    const ImportSet::Input& input) {
  auto opened = std::make_unique<ForeignInput>();
  opened->source_ = input.source;
  opened->stream_ = input.stream;
  if (!input.source && !input.stream) {
    Descriptor file(open(input.path.c_str(), O_RDONLY | O_CLOEXEC));
    struct stat status {};
    if (!file.valid() || fstat(file.get(), &status) != 0) {
      return SystemError(input.path, errno);
    }
    if (S_ISREG(status.st_mode)) {
      opened->source_ =
          std::make_shared<DescriptorFile>(std::move(file), input.path);
    } else {
      opened->stream_ =
          std::make_shared<DescriptorStream>(file.get(), input.path);
      opened->pipe_ = std::move(file);
    }
  }
  if (opened->seekable()) {
    ASSIGN_OR_RETURN(opened->size_, opened->source_->Size());
  }
  return opened;
}

std::optional<uint64_t> ForeignInput::SizeOf(const ImportSet::Input& input) {
  if (input.source) {
    const absl::StatusOr<uint64_t> size = input.source->Size();
    return size.ok() ? std::optional(*size) : std::nullopt;
  }
  struct stat status {};
  if (input.stream || stat(input.path.c_str(), &status) != 0 ||
      !S_ISREG(status.st_mode)) {
    return std::nullopt;
  }
  return status.st_size;
}

const std::string& ForeignInput::name() const {
  return seekable() ? source_->name() : stream_->name();
}

absl::Status ForeignInput::Read(uint64_t offset, std::span<char> out) const {
  position_ = offset + out.size();
  return source_->Read(offset, out);
}

absl::StatusOr<size_t> ForeignInput::Read(std::span<char> out) {
  if (!seekable()) return stream_->Read(out);
  const size_t size = std::min<uint64_t>(out.size(), size_ - position_);
  if (size > 0) RETURN_IF_ERROR(Read(position_, out.first(size)));
  return size;
}

absl::Status ReadEntries(ForeignInput& input, const std::string& code_page,
                         const Listener& listener, const EntryVisitor& visit) {
  absl::Status read = FormatDetector(input, code_page, listener, visit).Read();
  // Only its name tells one of 7-Zip's volumes from a foreign file, and the
  // first from a file cut short.
  const std::filesystem::path path = input.name();
  if (absl::IsInvalidArgument(read) && path.stem().extension() == ".7z" &&
      path.extension().string().find_first_not_of(".0123456789") ==
          std::string::npos) {
    return WithHint(ImportHint::Cause::kSplit,
                    std::filesystem::path(path).replace_extension("001"),
                    absl::InvalidArgumentError(
                        "is the first of several parts, with " + input.name()));
  }
  if (!absl::IsDataLoss(read) || !input.name().ends_with(".001")) return read;
  return WithHint(
      ImportHint::Cause::kSplit, input.name(),
      absl::DataLossError("is damaged, or the first of several parts"));
}

bool BeginsAsForeignArchive(ForeignInput& input) {
  StreamContent stream(input);
  Lookahead raw(stream);
  const std::string head = raw.Peek(0, kTarBlockBytes).value_or("");
  const std::optional<Compression> compression = OuterCompression(head);
  if (!compression) return IsTarHeader(head) || IsZipOr7z(head);
  const auto plain = Decompress(*compression, raw, input.name());
  return plain.ok() &&
         IsTarHeader(Lookahead(**plain).Peek(0, kTarBlockBytes).value_or(""));
}

}  // namespace tally
