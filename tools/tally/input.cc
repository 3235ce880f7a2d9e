#include "tools/tally/input.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "absl/strings/str_cat.h"
#include "lib/search/pattern/pattern_file.h"
#include "lib/support/base/descriptor.h"

namespace tally::cli {

absl::StatusOr<std::string> ReadInput(const std::string& path, uint64_t most) {
  const Descriptor file(path == "-" ? dup(STDIN_FILENO)
                                    : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.valid()) return SystemError(path, errno);
  std::string bytes;
  std::array<char, 1 << 16> buffer;
  while (bytes.size() <= most) {
    const ssize_t got = read(file.get(), buffer.data(), buffer.size());
    if (got == 0) return bytes;
    if (got > 0) {
      bytes.append(buffer.data(), got);
    } else if (errno != EINTR) {
      return SystemError(path, errno);
    }
  }
  return absl::InvalidArgumentError(
      absl::StrCat(path, ": larger than the limit of ", most >> 20, " MiB"));
}

absl::StatusOr<std::vector<std::string>> ReadLines(const std::string& path,
                                                   uint64_t most) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadInput(path, most));
  return PatternsInFile(bytes);
}

}  // namespace tally::cli
