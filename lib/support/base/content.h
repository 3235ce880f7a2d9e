// A file's bytes as a stream, on their way into an archive or out of one.

#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>

#include "format/status.h"

namespace tally {

// Some bytes or a hole, never both. Neither at the end of a content.
struct Stretch {
  std::string_view bytes;
  uint64_t hole = 0;

  bool end() const { return bytes.empty() && hole == 0; }
};

class Content {
 public:
  virtual ~Content() = default;

  // The bytes stay valid until the next call.
  virtual absl::StatusOr<Stretch> Next() = 0;
};

// A content that is already in memory. Does not own it.
class MemoryContent final : public Content {
 public:
  explicit MemoryContent(std::string_view bytes) : rest_(bytes) {}

  absl::StatusOr<Stretch> Next() override {
    return Stretch{std::exchange(rest_, {})};
  }

 private:
  std::string_view rest_;
};

// Receives a problem that does not stop the job. Called from any thread.
using Reporter = std::function<void(const absl::Status&)>;

// Receives a member's path.
using PathVisitor = std::function<void(std::string_view)>;

}  // namespace tally
