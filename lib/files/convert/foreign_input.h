// One input of an import, whatever its format.

#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "lib/files/convert/entry.h"
#include "lib/include/tally/convert.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/descriptor.h"
#include "lib/support/base/listener.h"

namespace tally {

// It is always a stream, and also a source if it is seekable.
class ForeignInput final : public Source, public Stream {
 public:
  static absl::StatusOr<std::unique_ptr<ForeignInput>> Open(
      const ImportSet::Input& input);

  // Nothing for what can be read only once.
  static std::optional<uint64_t> SizeOf(const ImportSet::Input& input);

  bool seekable() const { return source_ != nullptr; }
  // Where the last read ended.
  uint64_t position() const { return position_; }

  const std::string& name() const override;
  absl::StatusOr<uint64_t> Size() const override { return size_; }
  absl::Status Read(uint64_t offset, std::span<char> out) const override;
  absl::StatusOr<size_t> Read(std::span<char> out) override;

 private:
  Descriptor pipe_;
  std::shared_ptr<const Source> source_;
  std::shared_ptr<Stream> stream_;
  uint64_t size_ = 0;
  mutable std::atomic<uint64_t> position_ = 0;
};

// Finds the input's format, and visits its entries. A stream is read to its
// end, where its checksum may lie. `code_page` is as in ImportSet.
absl::Status ReadEntries(ForeignInput& input, const std::string& code_page,
                         const Listener& listener, const EntryVisitor& visit);

// Whether it begins as a tar, compressed or not, or as a zip or a 7z.
bool BeginsAsForeignArchive(ForeignInput& input);

}  // namespace tally
