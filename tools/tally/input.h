// Standard input, and the small files that flags and operands name. "-" is
// standard input, which may be non-blocking.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lib/include/tally/source.h"
#include "tools/tally/status.h"

namespace tally::cli {

enum class InputUse { kKey, kData };

// For before `path` is read. Fails if it is standard input or a pipe that, by
// any name, has had the other use: what one reads, the other would miss.
absl::Status ClaimInput(const std::string& path, InputUse use);

class StandardInput final : public Stream {
 public:
  const std::string& name() const override { return name_; }
  absl::StatusOr<size_t> Read(std::span<char> out) override;

 private:
  const std::string name_ = "standard input";
};

// The whole of a file or a pipe. Fails as soon as it proves longer than `most`
// bytes.
absl::StatusOr<std::string> ReadInput(const std::string& path, uint64_t most);

// Its lines, however an editor saved them. Warns of a CR alone.
absl::StatusOr<std::vector<std::string>> ReadLines(const std::string& path,
                                                   uint64_t most);

}  // namespace tally::cli
