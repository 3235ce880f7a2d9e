// What a subcommand of tally is made of.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lib/include/tally/job.h"
#include "tools/tally/status.h"

namespace tally::cli {

enum class Exit {
  kSuccess = 0,
  kIncomplete = 1,  // Nothing found, or an input skipped with a warning.
  kError = 2,
};

// Where a command declares its arguments, once each. They are read as GNU's
// getopt_long reads them, and handlers run in the order typed. `names` is such
// as "-n,--line-number". CLI11 stands behind this, in one file, as it takes
// longer to compile than any command.
class Arguments {
 public:
  // A failure is shown after the flag's name.
  using Handler = std::function<absl::Status(const std::string&)>;

  virtual ~Arguments() = default;

  virtual void Switch(const char* names, const char* help,
                      std::function<void()> handle) = 0;
  virtual void Option(const char* names, const char* value_name,
                      const char* help, Handler handle) = 0;
  // As --color[=WHEN]: without "=", the value is `implied`.
  virtual void OptionalValue(const char* names, const char* value_name,
                             const char* implied, const char* help,
                             Handler handle) = 0;
  // Marks long names as added since 1.0.0: such as
  // "--exclude-from,--exclude-vcs". An abbreviation stands for one of them only
  // if it begins no name of 1.0.0's, so old command lines keep their meaning.
  virtual void Later(const char* names) = 0;
  // Makes -NUM stand for `option` NUM.
  virtual void DigitsMean(const char* option) = 0;

  // Operands are filled in the order declared; a list takes all that remain.
  enum class Need { kRequired, kOptional };
  virtual void Operand(const char* name, const char* help,
                       std::string& value) = 0;
  virtual void Operands(const char* name, const char* help, Need need,
                        std::vector<std::string>& values) = 0;

  // Shorthands that store the value. A number may not exceed `most`; a size may
  // end in K, M, G or T, which are powers of 1024.
  void Switch(const char* names, const char* help, bool& value);
  void Text(const char* names, const char* value_name, const char* help,
            std::string& value);
  void Number(const char* names, const char* help, uint64_t most,
              std::function<void(uint64_t)> store);
  void Size(const char* names, const char* help,
            std::function<void(uint64_t)> store);
};

// Where a command takes its archive, for advice after a failure.
struct ArchiveOperand {
  size_t place = 0;  // Among the operands.
  bool is_read = true;
  bool may_be_new = false;
  bool more_follow = false;  // The operands after it are archives too.
  // A new file that a flag names, which may have been swapped with the archive.
  std::string output = {};
};

class Command {
 public:
  virtual ~Command() = default;

  // Every command also gets --help, --threads, --memory and the flags for keys.
  virtual void Declare(Arguments& arguments) = 0;
  // `job` has its threads and memory filled in. A failure is printed, and exits
  // with kError.
  virtual absl::StatusOr<Exit> Run(const JobOptions& job) = 0;

  // Whether the keys are to be read before Run.
  virtual bool uses_keys() const { return true; }
  virtual ArchiveOperand archive_operand() const { return {}; }
};

struct CommandInfo {
  const char* name;
  const char* summary;
  const char* details;  // Printed after the flags. Ends with an example.
  std::unique_ptr<Command> (*make)();
};

template <typename T>
std::unique_ptr<Command> Make() {
  return std::make_unique<T>();
}

}  // namespace tally::cli
