#include "tools/tally/input.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <map>
#include <mutex>
#include <string_view>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "lib/include/tally/text.h"
#include "tools/tally/console.h"

namespace tally::cli {
namespace {

// Waits for some bytes, or for the end.
absl::StatusOr<size_t> ReadWaiting(int fd, std::span<char> out,
                                   std::string_view name) {
  while (true) {
    const ssize_t got = read(fd, out.data(), out.size());
    if (got >= 0) return got;
    if (errno == EAGAIN) {
      pollfd wanted{fd, POLLIN, 0};
      poll(&wanted, 1, -1);
    } else if (errno != EINTR) {
      return SystemError(name, errno);
    }
  }
}

}  // namespace

absl::Status ClaimInput(const std::string& path, InputUse use) {
  using Inode = std::pair<dev_t, ino_t>;
  struct stat input {};
  const bool has_input = fstat(STDIN_FILENO, &input) == 0;
  struct stat file = input;
  if (path == "-" ? !has_input : stat(path.c_str(), &file) != 0) {
    return absl::OkStatus();  // Reading it will fail.
  }
  const Inode inode = {file.st_dev, file.st_ino};
  const bool is_input = inode == Inode(input.st_dev, input.st_ino);
  if (!is_input && !S_ISFIFO(file.st_mode)) return absl::OkStatus();

  static std::mutex mutex;
  static std::map<Inode, InputUse> uses;
  const std::lock_guard lock(mutex);
  if (uses.emplace(inode, use).first->second == use) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(is_input ? "standard input" : path,
                   " cannot give both a key and data; give the key in a file, "
                   "or as <(COMMAND)"));
}

absl::StatusOr<size_t> StandardInput::Read(std::span<char> out) {
  return ReadWaiting(STDIN_FILENO, out, name_);
}

absl::StatusOr<std::string> ReadInput(const std::string& path, uint64_t most) {
  RETURN_IF_ERROR(ClaimInput(path, InputUse::kData));
  const int fd = path == "-" ? dup(STDIN_FILENO)
                             : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return SystemError(path, errno);
  const absl::Cleanup closer = [fd] { close(fd); };
  std::string bytes;
  std::array<char, 1 << 16> buffer;
  while (bytes.size() <= most) {
    ASSIGN_OR_RETURN(const size_t got, ReadWaiting(fd, buffer, path));
    if (got == 0) return bytes;
    bytes.append(buffer.data(), got);
  }
  return absl::InvalidArgumentError(
      absl::StrCat(path, ": larger than the limit of ", most >> 20, " MiB"));
}

absl::StatusOr<std::vector<std::string>> ReadLines(const std::string& path,
                                                   uint64_t most) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadInput(path, most));
  return ParseList(bytes, [&path](const absl::Status& doubt) {
    Complain(About("warning: " + path, doubt));
  });
}

}  // namespace tally::cli
