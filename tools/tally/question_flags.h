// What count and the other questions to an archive have in common.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "lib/include/tally/questions.h"
#include "tools/tally/archive_flags.h"

namespace tally::cli {

// --at, --json and the flags that select members.
class QuestionFlags {
 public:
  void Declare(Arguments& arguments);

  // Fails if any of them does not open.
  absl::StatusOr<ReaderSet> Open(const std::vector<std::string>& paths) const;
  absl::StatusOr<ReaderSet> Open(const std::vector<FoundArchive>& found) const;

  bool json() const { return json_; }

  // Prints a line such as "3<TAB>text". In JSON, the text goes by `name`.
  absl::Status PrintCounted(uint64_t count, std::string_view name,
                            std::string_view text) const;

  // Opens the archives, and prints the continuations in them.
  absl::StatusOr<Exit> PrintContinuations(const std::vector<std::string>& paths,
                                          const NextQuery& query,
                                          const JobOptions& job) const;

 private:
  ReadFlags read_;
  bool json_ = false;
};

// Declares --length, which is at least 1.
void DeclareLength(Arguments& arguments, const char* help, uint32_t& length);

// Reads C's escapes, such as \n, \t and \x00, in a flag's value. Fails if
// it is empty or has another escape, but a lone backslash is itself.
absl::StatusOr<std::string> Unescaped(const std::string& typed);

}  // namespace tally::cli
