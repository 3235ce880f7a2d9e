// Files and processes for tests.

#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tally::test {

struct Outcome {
  int exit_code = 0;  // 128 plus the signal's number, if one ended it.
  std::string out;
  std::string err;
};

// A temporary directory, removed with all that it holds.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string Path(std::string_view name = "") const;

  // Creates the file's parent directories too.
  void Write(std::string_view name, std::string_view bytes) const;
  std::string Read(std::string_view name) const;

  // Runs a bash script here, with the programs just built first on PATH.
  Outcome Run(std::string_view script) const;

 private:
  std::string root_;
};

std::string ReadFile(const std::string& path);

// The path of one of the project's files, such as "spec/format.md".
std::string SourcePath(std::string_view name);

// The path of public test data, such as "corpora/calgary", in the folder
// `shared` beside the project or in $TALLY_SHARED. Nothing if it is absent.
std::optional<std::string> SharedPath(std::string_view name);

}  // namespace tally::test
