#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "format/frame.h"
#include "lib/support/base/content.h"
#include "lib/support/crypt/archive_key.h"
#include "lib/support/crypt/primitives.h"
#include "lib/support/io/frame_reader.h"
#include "lib/support/io/records.h"

namespace tally::crypt {

// The records of a sealed frame's plain body. It reads only the blocks that
// hold them. A block whose tag fails is read again with its checksum, and
// mended if need be; if that one fails too, it was altered.
class SealedRecords final : public Records {
 public:
  SealedRecords(std::shared_ptr<const Source> source,
                const format::FramePlace& place, const ArchiveKey& key,
                Reporter mended);

  uint64_t body_bytes() const override { return plain_bytes_; }
  absl::Status ReadInto(std::span<const format::RecordPlace> places, char* room,
                        std::span<std::string_view> payloads) const override;
  absl::StatusOr<std::string> ReadFirst(uint64_t likely_bytes) const override;
  absl::Status ReadBody(std::span<char> out) const override;
  absl::Status Blame(uint64_t offset,
                     const absl::Status& failure) const override;

  bool remote() const override { return stored_.remote(); }
  ReadCosts costs() const override { return stored_.costs(); }
  bool InMemory(ByteRange range) const override;
  absl::StatusOr<PinnedChunks> Prefetch(
      std::span<const ByteRange> ranges) const override;

 private:
  class BlockReader;

  // The offsets are the plain body's, and within it.
  absl::Status Fetch(std::span<const ReadRequest> requests) const;
  absl::Status Fetch(uint64_t offset, std::span<char> out) const;
  // The blocks that hold a range of the plain body.
  ByteRange Stored(ByteRange plain) const;

  const std::shared_ptr<const Source> source_;
  const uint64_t body_offset_;
  const uint64_t plain_bytes_;  // 0 if no sealed body has the frame's size.
  const SecretKey key_;
  const FrameReader stored_;
};

}  // namespace tally::crypt
