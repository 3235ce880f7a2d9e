#include "tests/differential/gnu_grep.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <stdexcept>

#include "absl/strings/ascii.h"

namespace tally::test {
namespace {

std::vector<char*> PointersTo(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

// Reads what was written to `file`, and rewinds it.
std::string Drain(const Descriptor& file) {
  std::string bytes(lseek(file.get(), 0, SEEK_CUR), '\0');
  if (pread(file.get(), bytes.data(), bytes.size(), 0) != std::ssize(bytes)) {
    throw std::runtime_error("cannot read grep's output");
  }
  lseek(file.get(), 0, SEEK_SET);
  return bytes;
}

}  // namespace

GnuGrep::GnuGrep()
    : path_(absl::StripAsciiWhitespace(Scratch().Run("type -P grep").out)),
      out_(memfd_create("out", MFD_CLOEXEC)),
      err_(memfd_create("err", MFD_CLOEXEC)) {}

std::optional<Outcome> GnuGrep::Run(const std::string& directory,
                                    const std::vector<std::string>& arguments,
                                    const std::string& grep_colors) const {
  std::vector<std::string> words = {"grep"};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<std::string> environment = {
      "LC_CTYPE=C.UTF-8", "LC_COLLATE=C.UTF-8", "GREP_COLORS=" + grep_colors};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, directory.c_str());
  posix_spawn_file_actions_adddup2(&actions, out_.get(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, err_.get(), STDERR_FILENO);
  pid_t child = 0;
  const int error =
      posix_spawn(&child, path_.c_str(), &actions, nullptr,
                  PointersTo(words).data(), PointersTo(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return std::nullopt;

  const rlimit one_second = {1, 1};
  const rlimit no_core = {0, 0};
  prlimit(child, RLIMIT_CPU, &one_second, nullptr);
  prlimit(child, RLIMIT_CORE, &no_core, nullptr);
  int status = 0;
  waitpid(child, &status, 0);
  Outcome outcome = {WEXITSTATUS(status), Drain(out_), Drain(err_)};
  if (!WIFEXITED(status) || outcome.err == "grep: stack overflow\n") {
    return std::nullopt;
  }
  return outcome;
}

}  // namespace tally::test
