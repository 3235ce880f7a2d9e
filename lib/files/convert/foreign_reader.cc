#include "lib/files/convert/foreign_reader.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <utility>

#include "absl/strings/match.h"
#include "lib/files/convert/hint.h"

namespace tally {
namespace {

auto FilterFor(const Libarchive& lib, Compression compression) {
  switch (compression) {
    case Compression::kBzip2:
      return lib.archive_read_support_filter_bzip2;
    case Compression::kLz4:
      return lib.archive_read_support_filter_lz4;
    case Compression::kCompress:
      return lib.archive_read_support_filter_compress;
    default:
      return lib.archive_read_support_filter_xz;
  }
}

// Only libarchive's message tells a method that it lacks from damage.
bool IsUnsupportedMethod(const absl::Status& failure) {
  return std::ranges::any_of(
      std::initializer_list<const char*>{"nsupported", "not supported",
                                         "ncrypted", "assphrase", "codec ID"},
      [&](const char* word) {
        return absl::StrContains(failure.message(), word);
      });
}

}  // namespace

ForeignReader::ForeignReader(const Libarchive& lib, Kind kind, std::string name)
    : lib_(lib),
      kind_(kind),
      name_(std::move(name)),
      handle_(lib.archive_read_new(), lib.archive_free) {}

ForeignReader::Opened ForeignReader::New(Kind kind, const std::string& name) {
  ASSIGN_OR_RETURN(const Libarchive* lib, Libarchive::Load());
  std::unique_ptr<ForeignReader> reader(new ForeignReader(*lib, kind, name));
  if (reader->handle_ == nullptr) return SystemError(name, ENOMEM);
  return reader;
}

ForeignReader::Opened ForeignReader::OpenTar(Content& source,
                                             const std::string& name) {
  ASSIGN_OR_RETURN(auto reader, New(Kind::kTar, name));
  reader->lib_.archive_read_support_format_tar(reader->handle_.get());
  RETURN_IF_ERROR(reader->OpenStream(source));
  return reader;
}

ForeignReader::Opened ForeignReader::OpenZip(const Source& source) {
  ASSIGN_OR_RETURN(auto reader, New(Kind::kZipOr7z, source.name()));
  // Only a zip's central directory has its modes and links.
  reader->lib_.archive_read_support_format_zip_seekable(reader->handle_.get());
  RETURN_IF_ERROR(reader->OpenSeekable(source));
  return reader;
}

ForeignReader::Opened ForeignReader::Open7z(const Source& source) {
  ASSIGN_OR_RETURN(auto reader, New(Kind::kZipOr7z, source.name()));
  reader->lib_.archive_read_support_format_7zip(reader->handle_.get());
  RETURN_IF_ERROR(reader->OpenSeekable(source));
  return reader;
}

ForeignReader::Opened ForeignReader::OpenCompressed(Compression compression,
                                                    Content& source,
                                                    const std::string& name) {
  ASSIGN_OR_RETURN(auto reader, New(Kind::kCompressed, name));
  const Libarchive& lib = reader->lib_;
  archive* const handle = reader->handle_.get();
  RETURN_IF_ERROR(reader->Check(FilterFor(lib, compression)(handle)));
  lib.archive_read_support_format_raw(handle);
  lib.archive_read_support_format_empty(handle);
  RETURN_IF_ERROR(reader->OpenStream(source));
  // libarchive would pass on as plain what it does not recognise.
  if (lib.archive_filter_count(handle) != 2) {
    return About(name, absl::DataLossError("bad compressed header"));
  }
  RETURN_IF_ERROR(reader->NextEntry([](const absl::Status&) {}).status());
  return reader;
}

absl::Status ForeignReader::OpenStream(Content& source) {
  stream_ = &source;
  return Check(lib_.archive_read_open(handle_.get(), this, nullptr, ReadStream,
                                      nullptr));
}

absl::Status ForeignReader::OpenSeekable(const Source& source) {
  seekable_ = &source;
  ASSIGN_OR_RETURN(seekable_size_, source.Size());
  buffer_.resize(std::min<uint64_t>(seekable_size_, 64 << 10));
  lib_.archive_read_set_seek_callback(handle_.get(), Seek);
  const int result = lib_.archive_read_open(handle_.get(), this, nullptr,
                                            ReadSeekable, nullptr);
  if (result == ARCHIVE_OK || !input_status_.ok()) return input_status_;
  return About(name_, absl::DataLossError("truncated or damaged archive"));
}

la_ssize_t ForeignReader::ReadStream(archive*, void* reader,
                                     const void** bytes) {
  ForeignReader& self = *static_cast<ForeignReader*>(reader);
  const absl::StatusOr<Stretch> next = self.stream_->Next();
  self.input_status_.Update(next.status());
  if (!next.ok()) return ARCHIVE_FATAL;
  const size_t last = next->bytes.find_last_not_of('\0');
  if (last != std::string_view::npos) {
    self.nonzero_end_ = self.input_offset_ + last + 1;
  }
  self.input_offset_ += next->bytes.size();
  *bytes = next->bytes.data();
  return static_cast<la_ssize_t>(next->bytes.size());
}

la_ssize_t ForeignReader::ReadSeekable(archive*, void* reader,
                                       const void** bytes) {
  ForeignReader& self = *static_cast<ForeignReader*>(reader);
  if (self.input_offset_ >= self.seekable_size_) return 0;
  const size_t size = std::min<uint64_t>(
      self.buffer_.size(), self.seekable_size_ - self.input_offset_);
  self.input_status_.Update(
      self.seekable_->Read(self.input_offset_, {self.buffer_.data(), size}));
  if (!self.input_status_.ok()) return ARCHIVE_FATAL;
  self.input_offset_ += size;
  *bytes = self.buffer_.data();
  return static_cast<la_ssize_t>(size);
}

la_int64_t ForeignReader::Seek(archive*, void* reader, la_int64_t offset,
                               int whence) {
  ForeignReader& self = *static_cast<ForeignReader*>(reader);
  uint64_t target = offset;
  if (whence == SEEK_CUR) target += self.input_offset_;
  if (whence == SEEK_END) target += self.seekable_size_;
  if (target > INT64_MAX) return ARCHIVE_FATAL;
  self.input_offset_ = target;
  return static_cast<la_int64_t>(target);
}

absl::Status ForeignReader::Check(int result) const {
  RETURN_IF_ERROR(input_status_);
  if (result == ARCHIVE_OK) return absl::OkStatus();
  const absl::Status failure = lib_.Failure(handle_.get());
  if (kind_ == Kind::kZipOr7z && IsUnsupportedMethod(failure)) {
    return WithHint(ImportHint::Cause::kMethod, name_,
                    absl::InvalidArgumentError(failure.message()));
  }
  // The decoders' own words, such as "No progress is possible", say too little.
  const bool vague = kind_ == Kind::kCompressed && absl::IsDataLoss(failure);
  return About(vague ? name_ + ": truncated or damaged" : name_, failure);
}

absl::StatusOr<archive_entry*> ForeignReader::NextEntry(
    const Reporter& warning) {
  archive_entry* entry = nullptr;
  const ScopedLocale locale(ScopedLocale::Charset::kBytes);
  const int result = lib_.archive_read_next_header(handle_.get(), &entry);
  RETURN_IF_ERROR(input_status_);
  if (result == ARCHIVE_EOF) return nullptr;
  if (result != ARCHIVE_WARN) {
    RETURN_IF_ERROR(Check(result));
  } else if (kind_ != Kind::kTar ||
             lib_.archive_errno(handle_.get()) != EILSEQ) {
    warning(Check(result));  // EILSEQ says that a name was left as its bytes.
  }
  size_ = std::max<la_int64_t>(lib_.archive_entry_size(entry), 0);
  position_ = block_offset_ = 0;
  block_ = {};
  ended_ = false;
  return entry;
}

absl::StatusOr<uint64_t> ForeignReader::SkipEntry() {
  RETURN_IF_ERROR(Check(lib_.archive_read_data_skip(handle_.get())));
  return static_cast<uint64_t>(lib_.archive_filter_bytes(handle_.get(), 0));
}

absl::Status ForeignReader::EndEntry() {
  if (kind_ == Kind::kTar) {
    block_offset_ = size_;  // It may end with a hole.
  } else if (kind_ == Kind::kCompressed) {
    // libarchive stops quietly at a second stream whose header is damaged.
    const uint64_t used = lib_.archive_filter_bytes(handle_.get(), -1);
    const void* unused = nullptr;
    while (nonzero_end_ <= used && ReadStream(nullptr, this, &unused) > 0) {
    }
    if (nonzero_end_ > used) {
      return About(name_, Damaged(used, "the compressed data ends early"));
    }
  } else if (position_ < size_) {
    return About(name_, absl::DataLossError("an entry is cut short"));
  }
  return input_status_;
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
