// Matches a tree without back-references exactly, on the lines for which its
// translation to RE2 is only approximate.

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "lib/search/pattern/expr.h"
#include "lib/search/pattern/matcher.h"

namespace tally {

// Thompson's simulation ("Regular Expression Search Algorithm"), which takes
// time linear in the line. For use from one thread at a time.
class Nfa {
 public:
  // Keeps pointers into `expr`.
  Nfa(const Expr& expr, bool ignore_case);

  enum class Want { kAnyMatch, kLeftmostLongest };
  // A match that starts at `from` or later.
  std::optional<Span> Find(const Line& line, size_t from, Want want);

 private:
  enum class Op : uint8_t { kByte, kChar, kAssert, kFork, kJump, kMatch };
  struct Instruction {
    Op op;
    // A byte, an index in `tests_`, an assertion, or where to go.
    uint32_t argument = 0;
  };
  struct CharTest {
    Utf8Class utf8;
    const CharSet* set = nullptr;  // If the class is not exact.
  };
  struct Thread {
    uint32_t pc;
    size_t start;
    size_t wake;  // Where the character that it last accepted ends.
  };

  void Compile(const Expr& expr);
  void CompileLiteral(const Expr& expr);
  void CompileChoice(const std::vector<Expr>& parts);
  void CompileRepeat(const Expr& expr);
  uint32_t Emit(Op op, uint32_t argument = 0);
  void FindFirstBytes();

  // The length of the character at the start of `text` if it passes, or 0.
  static size_t Accept(const CharTest& test, std::string_view text);
  // Runs `thread` at `at` until each of its branches has taken a byte or ended.
  // Returns whether one matched.
  bool Advance(const Line& line, size_t at, const Thread& thread);

  const bool ignore_case_;
  std::vector<Instruction> program_;
  std::vector<CharTest> tests_;
  // Where each set's or literal's tests start: repeats share them.
  absl::flat_hash_map<const Expr*, uint32_t> first_test_;
  ByteSet first_bytes_;  // With which a match may start.
  bool may_be_empty_ = false;

  std::vector<Thread> threads_;  // By their starts.
  std::vector<Thread> next_threads_;
  std::vector<uint32_t> stack_;
  uint64_t step_ = 0;
  std::vector<uint64_t> last_step_;  // In which each instruction ran.
};

}  // namespace tally
