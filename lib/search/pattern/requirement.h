// What a line must hold if it is to match, in terms that a trie can count.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tally {

// Whether a string must begin its line, and end it, as with `^` and `$`.
struct Anchors {
  bool start = false;
  bool end = false;

  friend bool operator==(const Anchors&, const Anchors&) = default;
};

// A set of byte strings, as a deterministic automaton without cycles. None is
// empty, holds a newline, or begins another.
//
// A line that holds one of the strings holds its prefixes too, so a walk may
// stop at any depth, on each branch apart, and take what it has reached.
class Factor {
 public:
  using State = uint32_t;
  static constexpr State kStart = 0;

  // The bytes from `low` to `high`, both included, lead to `to`.
  struct Arc {
    uint8_t low = 0;
    uint8_t high = 0;
    State to = 0;
  };

  explicit Factor(std::string_view literal, Anchors anchors = {});
  // `states[s]` are the arcs that leave state s. They lead to later states.
  explicit Factor(const std::vector<std::vector<Arc>>& states,
                  Anchors anchors = {});

  // Sorted and disjoint. There are none where a string ends.
  std::span<const Arc> ArcsFrom(State state) const {
    return std::span(arcs_).subspan(first_arc_[state],
                                    first_arc_[state + 1] - first_arc_[state]);
  }

  // Whether a start of `text` leads from `state` to the end of a string.
  bool Completes(State state, std::string_view text) const;

  // The only string, or empty if there are several.
  const std::string& literal() const { return literal_; }
  // Of the longest string. At most kMaxFactorBytes.
  size_t max_length() const { return max_length_; }
  // How many strings there are: a bound on the breadth of a walk.
  double string_count() const { return string_count_; }

  // A search may ignore them, and find more candidates. The calls above do.
  Anchors anchors() const { return anchors_; }

  // Such as tcp_v[46], in printable ASCII.
  std::string Describe() const;

 private:
  std::vector<Arc> arcs_;
  std::vector<uint32_t> first_arc_;  // For each state, and one more.
  std::string literal_;
  size_t max_length_ = 0;
  double string_count_ = 0;
  Anchors anchors_;
};

inline constexpr size_t kMaxFactorBytes = 256;

// A condition that is true of every matching line, and may be of others.
struct Requirement {
  enum class Kind {
    kFactor,  // The line holds a string of `factors[0]`.
    kAll,     // Every part holds, so any one will do to find candidates. The
              // most promising come first. With no parts, any line may match.
    kAny,     // Some part holds. With no parts, no line matches.
  };

  Kind kind = Kind::kAll;
  std::vector<Factor> factors;  // One for kFactor, otherwise none.
  // Each has parts or a factor of its own, and is of another kind than this.
  std::vector<Requirement> parts;

  const Factor& factor() const { return factors.front(); }
  bool always() const { return kind == Kind::kAll && parts.empty(); }
  bool never() const { return kind == Kind::kAny && parts.empty(); }
};

}  // namespace tally
