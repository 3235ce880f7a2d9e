#include "tests/common/scratch.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "absl/strings/str_cat.h"

namespace tally::test {
namespace {

namespace fs = std::filesystem;

int RunBash(const std::string& script) {
  const char* const arguments[] = {"bash", "-c", script.c_str(), nullptr};
  pid_t child = 0;
  int status = 0;
  if (posix_spawnp(&child, "bash", nullptr, nullptr,
                   const_cast<char* const*>(arguments), environ) != 0 ||
      waitpid(child, &status, 0) != child) {
    throw std::runtime_error("cannot run bash");
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace

Scratch::Scratch() : root_(fs::temp_directory_path() / "tally-test-XXXXXX") {
  if (mkdtemp(root_.data()) == nullptr) {
    throw std::runtime_error("cannot create " + root_);
  }
  // Some tests run commands as another user.
  fs::permissions(root_, fs::perms::others_exec, fs::perm_options::add);
  fs::create_directory(Path());
}

Scratch::~Scratch() {
  std::error_code error;
  fs::remove_all(root_, error);
  if (!error) return;
  // Read-only directories and paths past PATH_MAX defeat remove_all.
  const std::string command =
      absl::StrCat("chmod -R u+rwx '", root_, "'; rm -rf '", root_, "'");
  [[maybe_unused]] const int ignored = std::system(command.c_str());
}

std::string Scratch::Path(std::string_view name) const {
  return root_ + "/files/" + std::string(name);
}

void Scratch::Write(std::string_view name, std::string_view bytes) const {
  const fs::path path = Path(name);
  fs::create_directories(path.parent_path());
  std::ofstream file(path, std::ios::binary);
  if (!(file << bytes).flush()) {
    throw std::runtime_error("cannot write " + path.string());
  }
}

std::string Scratch::Read(std::string_view name) const {
  return ReadFile(Path(name));
}

Outcome Scratch::Run(std::string_view script) const {
  const std::string programs =
      fs::read_symlink("/proc/self/exe").parent_path().string();
  const int exit_code = RunBash(absl::StrCat(
      "cd '", Path(), "' && exec </dev/null >../out 2>../err; PATH='", programs,
      "':$PATH\n", std::string(script)));
  return {exit_code, ReadFile(root_ + "/out"), ReadFile(root_ + "/err")};
}

std::string ReadFile(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

std::string SourcePath(std::string_view name) {
  return TALLY_SOURCE_DIR "/" + std::string(name);
}

std::optional<std::string> SharedPath(std::string_view name) {
  const char* const chosen = std::getenv("TALLY_SHARED");
  const fs::path path =
      fs::path(chosen ? chosen : SourcePath("../shared")) / name;
  if (!fs::exists(path)) return std::nullopt;
  return path.string();
}

}  // namespace tally::test
