#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "lib/support/base/content.h"

namespace tally {

// Another content, whose bytes can be seen before they are read. Positions
// count from its start, and none may precede the stretch that Next last gave.
class Lookahead final : public Content {
 public:
  explicit Lookahead(Content& source) : source_(source) {}

  // `size` bytes, or fewer if a hole or the end comes first. What Next last
  // gave stays valid.
  absl::StatusOr<std::string> Peek(uint64_t position, size_t size);

  // Makes Next go on from `position`, up to which Peek has seen.
  void Seek(uint64_t position);

  absl::StatusOr<Stretch> Next() override;

 private:
  absl::Status Fill(uint64_t end);

  Content& source_;
  uint64_t position_ = 0;  // Of what Next gives next.
  std::string given_;      // The bytes just before that.
  std::string ahead_;      // The bytes from there on, after `skipped_` others.
  size_t skipped_ = 0;
  std::optional<Stretch> stop_;  // The hole or the end that follows them.
};

}  // namespace tally
