// What count and the other questions to an archive have in common.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/search/questions/continuations.h"
#include "tools/tally/archive_flags.h"

namespace tally::cli {

// --at and --json.
class QuestionFlags {
 public:
  void Declare(Arguments& arguments);

  // They stay open for as long as this object lives.
  absl::StatusOr<Archives> Open(std::span<const std::string> paths);

  bool json() const { return json_; }

  // Prints a line such as "3<TAB>text". In JSON, the text goes by `name`.
  absl::Status PrintCounted(uint64_t count, std::string_view name,
                            std::string_view text) const;

  // Opens the archives, and prints the continuations in them.
  absl::StatusOr<Exit> PrintContinuations(std::span<const std::string> paths,
                                          const ContinuationOptions& options,
                                          const Resources& resources);

 private:
  ReadFlags read_;
  bool json_ = false;
  std::vector<std::unique_ptr<Archive>> opened_;
  std::vector<const Archive*> archives_;
};

// Declares --length, which is at least 1.
void DeclareLength(Arguments& arguments, const char* help, uint32_t& length);

// Reads C's escapes, such as \n, \t and \x00, in a flag's value. Fails if
// it is empty or has another escape, but a lone backslash is itself.
absl::StatusOr<std::string> Unescaped(const std::string& typed);

}  // namespace tally::cli
