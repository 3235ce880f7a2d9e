// What a Reader is asked, and what it answers. These are plain values, and all
// but FoundLine own their bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"

namespace tally {
inline namespace v1 {

// How a pattern is read.
enum class Syntax {
  kBasic,     // grep -G
  kExtended,  // grep -E
  kFixed,     // grep -F
  kPerl,      // grep -P
};

// One of `count` shares of some archives, so that several processes can divide
// a search or a count. Each has about as many of every archive's segments, and
// the parts' results together are exactly those of the whole, if all read the
// same commits. InvalidArgument unless `index` is less than `count`.
struct Part {
  uint32_t index = 0;
  uint32_t count = 1;
};

// Each field is the flag of `tally grep` that is named beside it.
struct SearchQuery {
  std::string pattern = {};  // Newlines separate alternatives.
  Syntax syntax = Syntax::kBasic;
  bool ignore_case = false;  // -i
  bool whole_words = false;  // -w
  bool whole_lines = false;  // -x
  bool invert = false;       // -v
  // -I: passes over the members that hold a NUL. Otherwise -a: they are text.
  bool skip_binary = false;
  std::vector<std::string> include = {};  // --include
  std::vector<std::string> exclude = {};  // --exclude, which wins.
  uint64_t most_per_member = std::numeric_limits<uint64_t>::max();  // -m
  // --sort path. No line then comes until all are found.
  bool sort_by_path = false;
};

// Its views last as long as the callback or SearchBatch that gives it. A member
// in UTF-16 with a byte order mark is given, and measured, as UTF-8.
struct FoundLine {
  // The bytes of `text` from `begin` up to `end`.
  struct Match {
    size_t begin = 0;
    size_t end = 0;
  };

  std::string_view path = {};
  uint64_t number = 0;         // The first is 1.
  uint64_t offset = 0;         // Of its first byte, in the member.
  std::string_view text = {};  // Without its newline.
  // Those that grep -o prints: in order, apart, and not empty.
  std::span<const Match> matches = {};

  size_t archive = 0;    // Its index, in a search of a ReaderSet.
  bool context = false;  // It is near a selected line, and is not one itself.
  // If the search's TimeOptions (search.h) ask for it and the line has one.
  // Context has that of the selected line that it goes with.
  std::optional<absl::Time> time = std::nullopt;
};

struct NextQuery {
  // If empty, every offset in every member is an occurrence.
  std::string prefix = {};
  // If empty, every continuation has `length` bytes, and an occurrence too near
  // its member's end has none. Otherwise a continuation stops before any of
  // these bytes, at its member's end, or at `length`.
  std::string until = {};
  // At most 65,536. 0 means 1, or 1,024 with `until`.
  uint32_t length = 0;
  // How many of the commonest to give.
  uint64_t most = std::numeric_limits<uint64_t>::max();
};

// A text that follows a prefix, and how often it does.
struct Continuation {
  uint64_t count = 0;
  std::string text = {};

  friend bool operator==(const Continuation&, const Continuation&) = default;
};

}  // namespace v1
}  // namespace tally
