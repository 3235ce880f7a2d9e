// An archive or a compressed stream in another format, read by libarchive.

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "lib/files/common/compression.h"
#include "lib/files/convert/libarchive.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/content.h"

namespace tally {

// As a content, it is that of the current entry. Failures name the input.
class ForeignReader final : public Content {
 public:
  using Opened = absl::StatusOr<std::unique_ptr<ForeignReader>>;

  // Each source outlives its reader.
  static Opened OpenTar(Content& source, const std::string& name);
  static Opened OpenZip(const Source& source);
  static Opened Open7z(const Source& source);
  // Starts in its one entry. Not for gzip or zstd: see decompress.cc.
  static Opened OpenCompressed(Compression compression, Content& source,
                               const std::string& name);

  const Libarchive& library() const { return lib_; }

  // Null after the last entry. Valid until the next call. `warning` hears if
  // some of the entry's metadata was unusable.
  absl::StatusOr<archive_entry*> NextEntry(const Reporter& warning);

  // Skips what is left of a tar's entry, and tells where the next one starts.
  absl::StatusOr<uint64_t> SkipEntry();

  absl::StatusOr<Stretch> Next() override;

 private:
  enum class Kind { kTar, kZipOr7z, kCompressed };

  ForeignReader(const Libarchive& lib, Kind kind, std::string name);

  static Opened New(Kind kind, const std::string& name);
  absl::Status OpenStream(Content& source);
  absl::Status OpenSeekable(const Source& source);

  // libarchive's callbacks.
  static la_ssize_t ReadStream(archive*, void* reader, const void** bytes);
  static la_ssize_t ReadSeekable(archive*, void* reader, const void** bytes);
  static la_int64_t Seek(archive*, void* reader, la_int64_t offset, int whence);

  absl::Status Check(int result) const;
  absl::Status EndEntry();
  absl::Status ReadBlock();

  const Libarchive& lib_;
  const Kind kind_;
  const std::string name_;

  // The input is one of these two.
  Content* stream_ = nullptr;
  const Source* seekable_ = nullptr;
  absl::Status input_status_;
  uint64_t input_offset_ = 0;
  uint64_t nonzero_end_ = 0;  // Past the stream's last byte that is not zero.
  uint64_t seekable_size_ = 0;
  std::string buffer_;

  // The current entry.
  uint64_t size_ = 0;
  uint64_t position_ = 0;
  uint64_t block_offset_ = 0;
  std::string_view block_;
  bool ended_ = true;

  Libarchive::Handle handle_;
};

}  // namespace tally
