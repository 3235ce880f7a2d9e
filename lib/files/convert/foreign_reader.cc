#include "lib/files/convert/foreign_reader.h"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "lib/files/convert/pax_header.h"

namespace tally {
namespace {

auto FilterFor(const Libarchive& lib, Compression compression) {
  switch (compression) {
    case Compression::kBzip2:
      return lib.archive_read_support_filter_bzip2;
    case Compression::kLz4:
      return lib.archive_read_support_filter_lz4;
    case Compression::kZstd:
      return lib.archive_read_support_filter_zstd;
    default:
      return lib.archive_read_support_filter_xz;
  }
}

}  // namespace

ForeignReader::ForeignReader(const Libarchive& lib, std::string name)
    : lib_(lib),
      handle_(lib.archive_read_new(), lib.archive_free),
      name_(std::move(name)) {}

ForeignReader::Opened ForeignReader::New(const std::string& name) {
  ASSIGN_OR_RETURN(const Libarchive* lib, Libarchive::Load());
  std::unique_ptr<ForeignReader> reader(new ForeignReader(*lib, name));
  if (reader->handle_ == nullptr) return SystemError(name, ENOMEM);
  return reader;
}

ForeignReader::Opened ForeignReader::OpenTar(Content& source,
                                             const std::string& name) {
  ASSIGN_OR_RETURN(auto reader, New(name));
  archive* const handle = reader->handle_.get();
  reader->kind_ = Kind::kTar;
  reader->lib_.archive_read_support_format_tar(handle);
  // Otherwise a header that damage has zeroed would pass for the end.
  RETURN_IF_ERROR(reader->Check(reader->lib_.archive_read_set_options(
      handle, "tar:read_concatenated_archives")));
  if (!reader->OpenSource(source).ok()) {
    RETURN_IF_ERROR(reader->source_status_);
    return About(name,
                 absl::InvalidArgumentError("not a tar, zip or 7z archive"));
  }
  return reader;
}

ForeignReader::Opened ForeignReader::OpenZipOr7z(int fd,
                                                 const std::string& name) {
  ASSIGN_OR_RETURN(auto reader, New(name));
  const Libarchive& lib = reader->lib_;
  archive* const handle = reader->handle_.get();
  // Only a zip's central directory has its modes and links.
  lib.archive_read_support_format_zip_seekable(handle);
  lib.archive_read_support_format_7zip(handle);
  if (lib.archive_read_open_fd(handle, fd, 64 << 10) != ARCHIVE_OK) {
    return About(name, absl::DataLossError("truncated or damaged archive"));
  }
  return reader;
}

ForeignReader::Opened ForeignReader::OpenCompressed(Compression compression,
                                                    Content& source,
                                                    const std::string& name) {
  ASSIGN_OR_RETURN(auto reader, New(name));
  const Libarchive& lib = reader->lib_;
  archive* const handle = reader->handle_.get();
  RETURN_IF_ERROR(reader->Check(FilterFor(lib, compression)(handle)));
  lib.archive_read_support_format_raw(handle);
  lib.archive_read_support_format_empty(handle);
  reader->kind_ = Kind::kCompressed;
  RETURN_IF_ERROR(reader->OpenSource(source));
  // libarchive would pass on as plain what it does not recognise.
  if (lib.archive_filter_count(handle) != 2) {
    return About(name, absl::DataLossError("bad compressed header"));
  }
  RETURN_IF_ERROR(reader->NextEntry([](const absl::Status&) {}).status());
  return reader;
}

absl::Status ForeignReader::OpenSource(Content& source) {
  source_ = &source;
  return Check(
      lib_.archive_read_open(handle_.get(), this, nullptr, Feed, nullptr));
}

la_ssize_t ForeignReader::Feed(archive*, void* reader, const void** bytes) {
  ForeignReader& self = *static_cast<ForeignReader*>(reader);
  const absl::StatusOr<Stretch> next = self.source_->Next();
  if (!next.ok()) {
    self.source_status_ = next.status();
    return ARCHIVE_FATAL;
  }
  const size_t last = next->bytes.find_last_not_of('\0');
  if (last != std::string_view::npos) {
    self.fed_before_zeros_ = self.fed_ + last + 1;
  }
  self.fed_ += next->bytes.size();
  *bytes = next->bytes.data();
  return static_cast<la_ssize_t>(next->bytes.size());
}

absl::Status ForeignReader::Check(int result) const {
  RETURN_IF_ERROR(source_status_);
  if (result == ARCHIVE_OK) return absl::OkStatus();
  // The decoders' own words, such as "No progress is possible", say too little.
  return lib_.Failure(handle_.get(), kind_ == Kind::kCompressed
                                         ? name_ + ": truncated or damaged"
                                         : name_);
}

// libarchive does not mind a tar that is cut between two entries.
absl::Status ForeignReader::CheckEndOfTar() const {
  const uint64_t entries_end = std::max<uint64_t>(
      lib_.archive_read_header_position(handle_.get()), fed_before_zeros_);
  if (fed_ >= entries_end + kTarBlockBytes) return absl::OkStatus();
  return About(name_, Truncated(fed_, "the tar has no end mark"));
}

absl::StatusOr<archive_entry*> ForeignReader::NextEntry(
    const Reporter& doubts) {
  archive_entry* entry = nullptr;
  const int result = lib_.archive_read_next_header(handle_.get(), &entry);
  RETURN_IF_ERROR(source_status_);
  if (result == ARCHIVE_EOF) {
    if (is_tar()) RETURN_IF_ERROR(CheckEndOfTar());
    return nullptr;
  }
  if (result != ARCHIVE_WARN) {
    RETURN_IF_ERROR(Check(result));
  } else if (!is_tar() || lib_.archive_errno(handle_.get()) != EILSEQ) {
    doubts(Check(result));  // EILSEQ says that a name was left as its bytes.
  }
  size_ = std::max<la_int64_t>(lib_.archive_entry_size(entry), 0);
  position_ = block_offset_ = 0;
  block_ = {};
  ended_ = false;
  return entry;
}

absl::Status ForeignReader::EndEntry() {
  if (kind_ == Kind::kTar) {
    block_offset_ = size_;  // It may end with a hole.
  } else if (kind_ == Kind::kCompressed) {
    // libarchive stops quietly at a second stream whose header is damaged.
    const uint64_t used = lib_.archive_filter_bytes(handle_.get(), -1);
    const void* unused = nullptr;
    while (fed_before_zeros_ <= used && Feed(nullptr, this, &unused) > 0) {
    }
    if (fed_before_zeros_ > used) {
      return About(name_, Damaged(used, "the compressed data ends early"));
    }
  } else if (position_ < size_) {
    return About(name_, absl::DataLossError("an entry is cut short"));
  }
  return source_status_;
}

absl::Status ForeignReader::ReadBlock() {
  const void* bytes = nullptr;
  size_t size = 0;
  la_int64_t offset = 0;
  const int result =
      lib_.archive_read_data_block(handle_.get(), &bytes, &size, &offset);
  if (result == ARCHIVE_EOF) {
    ended_ = true;
    return EndEntry();
  }
  RETURN_IF_ERROR(Check(result));
  if (size == 0) return absl::OkStatus();
  if (std::cmp_less(offset, position_)) {
    return About(name_, absl::DataLossError("a sparse map runs backwards"));
  }
  block_offset_ = offset;
  block_ = {static_cast<const char*>(bytes), size};
  return absl::OkStatus();
}

absl::StatusOr<Stretch> ForeignReader::Next() {
  while (block_.empty() && !ended_) RETURN_IF_ERROR(ReadBlock());
  if (block_offset_ > position_) {
    const uint64_t hole = block_offset_ - position_;
    position_ = block_offset_;
    return Stretch{{}, hole};
  }
  position_ += block_.size();
  return Stretch{std::exchange(block_, {})};
}

}  // namespace tally
