#include "lib/search/pattern/nfa.h"

#include <algorithm>
#include <utility>

#include "lib/support/base/chars.h"

namespace tally {

Nfa::Nfa(const Expr& expr, bool ignore_case) : ignore_case_(ignore_case) {
  Compile(expr);
  Emit(Op::kMatch);
  last_step_.resize(program_.size());
  FindFirstBytes();
}

uint32_t Nfa::Emit(Op op, uint32_t argument) {
  program_.push_back({op, argument});
  return program_.size() - 1;
}

void Nfa::Compile(const Expr& expr) {
  switch (expr.kind) {
    case Expr::Kind::kLiteral:
      return CompileLiteral(expr);
    case Expr::Kind::kSet: {
      const auto [entry, fresh] = first_test_.emplace(&expr, tests_.size());
      if (fresh) tests_.push_back({expr.set.ToUtf8(), &expr.set});
      Emit(Op::kChar, entry->second);
      return;
    }
    case Expr::Kind::kAssertion:
      Emit(Op::kAssert, static_cast<uint32_t>(expr.assertion));
      return;
    case Expr::Kind::kChoice:
      return CompileChoice(expr.parts);
    case Expr::Kind::kRepeat:
      return CompileRepeat(expr);
    default:
      for (const Expr& part : expr.parts) Compile(part);
  }
}

void Nfa::CompileLiteral(const Expr& expr) {
  if (!ignore_case_) {
    for (const uint8_t byte : expr.bytes) Emit(Op::kByte, byte);
    return;
  }
  const auto [entry, fresh] = first_test_.emplace(&expr, tests_.size());
  uint32_t test = entry->second;
  for (Utf8Class& utf8 : Utf8ClassesOf(expr.bytes, ignore_case_)) {
    if (fresh) tests_.push_back({std::move(utf8)});
    Emit(Op::kChar, test++);
  }
}

void Nfa::CompileChoice(const std::vector<Expr>& parts) {
  std::vector<uint32_t> exits;
  for (const Expr& part : std::span(parts).first(parts.size() - 1)) {
    const uint32_t fork = Emit(Op::kFork);
    Compile(part);
    exits.push_back(Emit(Op::kJump));
    program_[fork].argument = program_.size();
  }
  Compile(parts.back());
  for (const uint32_t exit : exits) program_[exit].argument = program_.size();
}

void Nfa::CompileRepeat(const Expr& expr) {
  const bool loops = expr.max == Expr::kUnbounded;
  const uint32_t copies = loops ? std::max(expr.min, 1U) : expr.max;
  std::vector<uint32_t> exits;
  uint32_t last_copy = 0;
  for (uint32_t copy = 0; copy < copies; ++copy) {
    if (copy >= expr.min) exits.push_back(Emit(Op::kFork));
    last_copy = program_.size();
    Compile(expr.parts[0]);
  }
  if (loops) Emit(Op::kFork, last_copy);
  for (const uint32_t exit : exits) program_[exit].argument = program_.size();
}

void Nfa::FindFirstBytes() {
  ++step_;
  for (stack_ = {0}; !stack_.empty();) {
    const uint32_t pc = stack_.back();
    stack_.pop_back();
    if (std::exchange(last_step_[pc], step_) == step_) continue;
    const auto [op, argument] = program_[pc];
    if (op == Op::kFork || op == Op::kJump) stack_.push_back(argument);
    if (op == Op::kFork || op == Op::kAssert) stack_.push_back(pc + 1);
    if (op == Op::kMatch) may_be_empty_ = true;
    if (op == Op::kByte) first_bytes_.set(argument);
    if (op == Op::kChar) {
      const Utf8Class& utf8 = tests_[argument].utf8;
      first_bytes_ |= utf8.singles;
      if (utf8.all_beyond_ascii || !utf8.listed.empty()) {
        first_bytes_ |= ~ByteSet() << 0xC2;
      }
    }
  }
}

size_t Nfa::Accept(const CharTest& test, std::string_view text) {
  const auto first = static_cast<uint8_t>(text[0]);
  if (test.utf8.singles[first]) return 1;
  if (first < 0x80) return 0;
  const Utf8Char c = FirstChar(text);
  const bool passes = !c.stray() && (test.utf8.all_beyond_ascii
                                         ? test.set->Contains(c.value)
                                         : std::ranges::binary_search(
                                               test.utf8.listed, c.value));
  return passes ? c.length : 0;
}

bool Nfa::Advance(const Line& line, size_t at, const Thread& thread) {
  const std::string_view rest = line.text.substr(at);
  bool matched = false;
  for (stack_.push_back(thread.pc); !stack_.empty();) {
    const uint32_t pc = stack_.back();
    stack_.pop_back();
    // A thread that got here first started no later, so it is as good.
    if (std::exchange(last_step_[pc], step_) == step_) continue;
    const auto [op, argument] = program_[pc];
    size_t taken = 0;
    switch (op) {
      case Op::kByte:
        taken = rest.starts_with(static_cast<char>(argument));
        break;
      case Op::kChar:
        if (!rest.empty()) taken = Accept(tests_[argument], rest);
        break;
      case Op::kAssert:
        if (line.Holds(static_cast<Assertion>(argument), at)) {
          stack_.push_back(pc + 1);
        }
        break;
      case Op::kFork:
        stack_.push_back(pc + 1);
        [[fallthrough]];
      case Op::kJump:
        stack_.push_back(argument);
        break;
      case Op::kMatch:
        matched = true;
    }
    if (taken > 0) next_threads_.push_back({pc + 1, thread.start, at + taken});
  }
  return matched;
}

std::optional<Span> Nfa::Find(const Line& line, size_t from, Want want) {
  const std::string_view text = line.text;
  std::optional<Span> best;
  threads_.clear();
  for (size_t at = from; at <= text.size() && !(best && threads_.empty());
       ++at) {
    if (!best &&
        (may_be_empty_ ||
         (at < text.size() && first_bytes_[static_cast<uint8_t>(text[at])]))) {
      threads_.push_back({0, at, at});
    }
    if (threads_.empty()) continue;
    ++step_;
    next_threads_.clear();
    for (const Thread& thread : threads_) {
      if (best && thread.start > best->begin) break;
      if (thread.wake > at) {
        next_threads_.push_back(thread);
      } else if (Advance(line, at, thread)) {
        best = {thread.start, at};
        if (want == Want::kAnyMatch) return best;
      }
    }
    threads_.swap(next_threads_);
  }
  return best;
}

}  // namespace tally
