// Hunt's dictionary (section 7.4): values looked up by key in the trie.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/search/questions/continuations.h"

namespace tally {

// A record is a key mark, a key, a value mark, and a value that runs to the
// next key mark or the member's end. Neither mark is empty. A key mark that is
// a newline also stands for a member's start.
struct RecordShape {
  std::string key_mark = "\n";
  std::string value_mark = "\t";
};

// The values of the records whose whole key is `key`, each once with how many
// records have it, in byte order. A value loses the line end that closes it.
absl::StatusOr<std::vector<Continuation>> LookUp(Archives archives,
                                                 std::string_view key,
                                                 const RecordShape& shape,
                                                 const Resources& resources);

}  // namespace tally
