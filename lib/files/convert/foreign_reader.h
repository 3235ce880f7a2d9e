// An archive or a compressed stream in another format, read by libarchive.

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "lib/files/common/compression.h"
#include "lib/files/convert/libarchive.h"
#include "lib/support/base/content.h"

namespace tally {

// As a content, it is that of the current entry. Failures name the input.
class ForeignReader final : public Content {
 public:
  using Opened = absl::StatusOr<std::unique_ptr<ForeignReader>>;

  // Each source outlives its reader.
  static Opened OpenTar(Content& source, const std::string& name);
  static Opened OpenZipOr7z(int fd, const std::string& name);
  // Starts in its one entry. Not for gzip, whose CRC libarchive ignores.
  static Opened OpenCompressed(Compression compression, Content& source,
                               const std::string& name);

  const Libarchive& library() const { return lib_; }
  bool is_tar() const { return kind_ == Kind::kTar; }

  // Null after the last entry, once the input is known to be whole. Valid until
  // the next call. `doubts` hears if some of the entry's metadata was unusable.
  absl::StatusOr<archive_entry*> NextEntry(const Reporter& doubts);

  absl::StatusOr<Stretch> Next() override;

 private:
  enum class Kind { kTar, kZipOr7z, kCompressed };

  ForeignReader(const Libarchive& lib, std::string name);

  static Opened New(const std::string& name);
  static la_ssize_t Feed(archive*, void* reader, const void** bytes);
  absl::Status OpenSource(Content& source);
  absl::Status Check(int result) const;
  absl::Status CheckEndOfTar() const;
  absl::Status EndEntry();
  absl::Status ReadBlock();

  const Libarchive& lib_;
  Libarchive::Handle handle_;
  std::string name_;
  Kind kind_ = Kind::kZipOr7z;

  Content* source_ = nullptr;
  absl::Status source_status_;
  uint64_t fed_ = 0;
  uint64_t fed_before_zeros_ = 0;  // Up to the last byte that is not zero.

  // The current entry.
  uint64_t size_ = 0;
  uint64_t position_ = 0;
  uint64_t block_offset_ = 0;
  std::string_view block_;
  bool ended_ = true;
};

}  // namespace tally
