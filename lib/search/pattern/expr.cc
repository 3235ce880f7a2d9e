#include "lib/search/pattern/expr.h"

#include <algorithm>
#include <utility>

namespace tally {
namespace {

Expr Parent(Expr::Kind kind, std::vector<Expr> parts) {
  Expr parent;
  parent.kind = kind;
  for (const Expr& part : parts) {
    parent.depth = std::max(parent.depth, part.depth + 1);
  }
  parent.parts = std::move(parts);
  return parent;
}

Expr ParentOfOne(Expr::Kind kind, Expr part) {
  std::vector<Expr> parts;
  parts.push_back(std::move(part));
  return Parent(kind, std::move(parts));
}

}  // namespace

absl::Status TooBig() {
  return absl::InvalidArgumentError("Regular expression too big");
}

Expr Expr::Literal(std::string bytes) { return {.bytes = std::move(bytes)}; }

Expr Expr::Set(CharSet set) {
  return {.kind = Kind::kSet, .set = std::move(set)};
}

Expr Expr::Assert(Assertion assertion) {
  return {.kind = Kind::kAssertion, .assertion = assertion};
}

Expr Expr::Sequence(std::vector<Expr> parts) {
  std::vector<Expr> joined;
  for (Expr& part : parts) {
    if (part.kind == Kind::kLiteral && !joined.empty() &&
        joined.back().kind == Kind::kLiteral) {
      joined.back().bytes += part.bytes;
    } else {
      joined.push_back(std::move(part));
    }
  }
  if (joined.empty()) return Literal("");
  if (joined.size() == 1) return std::move(joined[0]);
  return Parent(Kind::kSequence, std::move(joined));
}

Expr Expr::Choice(std::vector<Expr> parts) {
  if (parts.size() == 1) return std::move(parts[0]);
  return Parent(Kind::kChoice, std::move(parts));
}

Expr Expr::Repeat(Expr part, uint32_t min, uint32_t max) {
  Expr repeat = ParentOfOne(Kind::kRepeat, std::move(part));
  repeat.min = min;
  repeat.max = max;
  return repeat;
}

Expr Expr::Capture(Expr part, uint32_t group) {
  Expr capture = ParentOfOne(Kind::kCapture, std::move(part));
  capture.group = group;
  return capture;
}

Expr Expr::BackReference(uint32_t group) {
  return {.kind = Kind::kBackReference, .group = group};
}

bool Expr::HasBackReference() const {
  return kind == Kind::kBackReference ||
         std::ranges::any_of(parts, &Expr::HasBackReference);
}

uint64_t Expr::Weight() const {
  constexpr uint64_t kSetWeight = 8;  // For its multibyte sequences.
  uint64_t weight = kind == Kind::kSet ? kSetWeight : bytes.size();
  for (const Expr& part : parts) weight += part.Weight();
  weight = std::max<uint64_t>(weight, 1);
  if (kind == Kind::kRepeat) {
    weight = 1 + weight * std::max(max == kUnbounded ? min : max, 1U);
  }
  return std::min(weight, kMaxExprWeight + 1);
}

}  // namespace tally
