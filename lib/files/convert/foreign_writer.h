// A zip or a compressed stream, written by libarchive.

#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "format/member.h"
#include "lib/files/common/compression.h"
#include "lib/files/convert/libarchive.h"
#include "lib/support/io/file.h"

namespace tally {

// Writes its file in order, from the start. Failures name the file.
class ForeignWriter {
 public:
  using Opened = absl::StatusOr<std::unique_ptr<ForeignWriter>>;

  // `file` outlives the writer.
  static Opened OpenZip(File& file);
  // Starts in its one entry.
  static Opened OpenCompressed(Compression compression, File& file);
  // Writes no ending unless Close was called.
  ~ForeignWriter();

  absl::Status BeginEntry(const Member& member);
  absl::Status Write(std::string_view bytes);
  absl::Status Close();

 private:
  ForeignWriter(const Libarchive& lib, File& file);

  static Opened New(File& file);
  static la_ssize_t Emit(archive*, void* writer, const void* bytes,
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
