#include "tools/lab/files.h"

#include <array>
#include <cerrno>
#include <cstdio>

#include "tools/papers/core/coder.h"

namespace tally::lab {

absl::StatusOr<std::string> ReadInput(const std::string& name) {
  constexpr std::string_view kLiteral = "text:";
  if (name.starts_with(kLiteral)) return name.substr(kLiteral.size());
  FILE* file = name == "-" ? stdin : std::fopen(name.c_str(), "rb");
  if (file == nullptr) return SystemError(name, errno);
  std::string bytes;
  std::array<char, 1 << 16> buffer;
  while (!std::feof(file) && !std::ferror(file) &&
         bytes.size() <= kMaxTextBytes) {
    bytes.append(buffer.data(),
                 std::fread(buffer.data(), 1, buffer.size(), file));
  }
  const int error = std::ferror(file) ? errno : 0;
  if (file != stdin) std::fclose(file);
  if (error != 0) return SystemError(name, error);
  if (bytes.size() > kMaxTextBytes) {
    return absl::InvalidArgumentError(name +
                                      ": longer than the limit of 1 GiB");
  }
  return bytes;
}

absl::Status WriteOutput(const std::string& name, std::string_view bytes) {
  FILE* file = name == "-" ? stdout : std::fopen(name.c_str(), "wb");
  if (file == nullptr) return SystemError(name, errno);
  const bool written =
      std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  const bool finished =
      (file == stdout ? std::fflush(file) : std::fclose(file)) == 0;
  if (written && finished) return absl::OkStatus();
  return SystemError(name == "-" ? "standard output" : name, errno);
}

}  // namespace tally::lab
