// The commands that work on Hunt's counts.

#include <span>

#include "absl/strings/str_cat.h"
#include "tools/lab/commands.h"
#include "tools/lab/files.h"
#include "tools/papers/coded_file.h"
#include "tools/papers/core/counts.h"

namespace tally::lab {
namespace {

// A coded trie as it stands, or the trie of any other file.
absl::StatusOr<CountingTrie> LoadTrie(const std::string& name,
                                      const Arguments& arguments) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadInput(name));
  if (!bytes.starts_with(kCodedFileMagic)) return CountingTrie::Of(bytes);
  return AboutFile(name, DecodeTrieFile(bytes, {arguments.max_size}));
}

// Merges by halves, so that no count is added more than log n times.
absl::StatusOr<CountingTrie> LoadSum(std::span<const std::string> names,
                                     const Arguments& arguments) {
  if (names.size() == 1) return LoadTrie(names[0], arguments);
  const size_t half = names.size() / 2;
  ASSIGN_OR_RETURN(const CountingTrie a, LoadSum(names.first(half), arguments));
  ASSIGN_OR_RETURN(const CountingTrie b,
                   LoadSum(names.subspan(half), arguments));
  return CountingTrie::Merge(a, b);
}

}  // namespace

absl::Status RunCounts(const Arguments& arguments) {
  const size_t length = arguments.offsets.size();
  if (length > kMaxPatternBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("--offsets takes at most ", kMaxPatternBytes, " numbers"));
  }
  ASSIGN_OR_RETURN(const std::string text, ReadInput(arguments.input));
  std::string lines;
  for (const auto& [pattern, count] : CountPatterns(text, arguments.offsets)) {
    std::string bytes;
    for (size_t i = length; i-- > 0;) {
      bytes.push_back(static_cast<char>(pattern >> 8 * i));
    }
    absl::StrAppend(&lines, count, "\t", Printable(bytes), "\n");
  }
  return Print(lines);
}

absl::Status RunSearch(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const CountingTrie trie,
                   LoadSum(arguments.inputs, arguments));
  if (!arguments.locate) {
    return Print(absl::StrCat(trie.Count(arguments.pattern), "\n"));
  }
  ASSIGN_OR_RETURN(const auto found, trie.Locate(arguments.pattern));
  std::string lines;
  for (const auto [text, offset] : found) {
    absl::StrAppend(&lines, text + 1, "\t", offset, "\n");
  }
  return Print(lines);
}

absl::Status RunBwt(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const CountingTrie trie,
                   LoadSum(arguments.inputs, arguments));
  ASSIGN_OR_RETURN(const std::string transform, trie.Transform());
  return Print(transform);
}

absl::Status RunMerge(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const NamedMethod method, FindMethod(arguments.method));
  ASSIGN_OR_RETURN(const CountingTrie trie,
                   LoadSum(arguments.inputs, arguments));
  ASSIGN_OR_RETURN(const std::string file, EncodeTrieFile(method, trie));
  return WriteOutput(arguments.output, file);
}

}  // namespace tally::lab
