// A zip or a compressed stream, written by libarchive.

#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "format/member.h"
#include "lib/files/convert/compressor.h"
#include "lib/files/convert/libarchive.h"
#include "lib/support/io/file.h"

namespace tally {

// Writes its file in order, from the start. Failures name the file.
class ForeignWriter final : public Compressor {
 public:
  using Opened = absl::StatusOr<std::unique_ptr<ForeignWriter>>;

  // `file` outlives the writer.
  static Opened OpenZip(File& file);
  // Starts in its one entry. `filter` is such as ARCHIVE_FILTER_XZ.
  static Opened OpenCompressed(int filter, File& file);
  // Writes no ending unless Close was called.
  ~ForeignWriter() override;

  absl::Status BeginEntry(const Member& member);
  absl::Status Write(std::string_view bytes) override;
  absl::Status Close() override;

 private:
  ForeignWriter(const Libarchive& lib, File& file);

  static Opened New(File& file);
  static la_ssize_t WriteFile(archive*, void* writer, const void* bytes,
                              size_t size);
  absl::Status OpenFile();
  absl::Status Check(int result) const;

  const Libarchive& lib_;
  File& file_;
  uint64_t offset_ = 0;
  absl::Status file_status_;
  Libarchive::Handle handle_;
};

}  // namespace tally
