#include "lib/search/pattern/keyed_patterns.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "lib/search/pattern/unicode.h"
#include "lib/support/base/utf8.h"

namespace tally {
namespace {

constexpr size_t kFewestKeyedPatterns = 200;
constexpr size_t kShortestKey = 3;
// A literal that more patterns hold would send a line to all of them.
constexpr int kMostPatternsPerKey = 32;

// Appends the literals that every match of `expr` holds and that could be keys.
void ListKeys(const Expr& expr, bool ignore_case,
              std::vector<std::string>& keys) {
  if (expr.bytes.size() >= kShortestKey && IsUtf8(expr.bytes)) {
    keys.push_back(expr.bytes);
    if (ignore_case) ToUpperCase(expr.bytes, keys.back());
  }
  const bool optional = expr.kind == Expr::Kind::kChoice ||
                        (expr.kind == Expr::Kind::kRepeat && expr.min == 0);
  if (optional) return;
  for (const Expr& part : expr.parts) ListKeys(part, ignore_case, keys);
}

// The longest key of each pattern that few others share, or an empty string.
std::vector<std::string> ChooseKeys(const std::vector<Expr>& patterns,
                                    bool ignore_case) {
  std::vector<std::vector<std::string>> options(patterns.size());
  absl::flat_hash_map<std::string, int> uses;
  for (size_t i = 0; i < patterns.size(); ++i) {
    if (patterns[i].HasBackReference()) continue;
    ListKeys(patterns[i], ignore_case, options[i]);
    for (const std::string& key : options[i]) ++uses[key];
  }
  std::vector<std::string> keys(patterns.size());
  for (size_t i = 0; i < patterns.size(); ++i) {
    for (const std::string& key : options[i]) {
      if (key.size() > keys[i].size() && uses[key] <= kMostPatternsPerKey) {
        keys[i] = key;
      }
    }
  }
  return keys;
}

}  // namespace

KeyedPatterns::KeyedPatterns(std::vector<Expr>& patterns, bool ignore_case) {
  if (patterns.size() < kFewestKeyedPatterns) return;
  std::vector<std::string> keys = ChooseKeys(patterns, ignore_case);
  if (keys.size() - std::ranges::count(keys, "") < kFewestKeyedPatterns) return;
  std::vector<Expr> others;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!keys[i].empty()) by_key_[keys[i]].push_back(patterns_.size());
    (keys[i].empty() ? others : patterns_).push_back(std::move(patterns[i]));
  }
  patterns = std::move(others);
  std::erase(keys, "");
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  keys_.emplace(keys, ignore_case);
}

void KeyedPatterns::FindCandidates(std::string_view line,
                                   std::vector<uint32_t>& candidates) const {
  if (!keys_) return;
  absl::flat_hash_set<std::string_view> found;
  keys_->ForEach(line, [&](size_t begin, size_t end) {
    const std::string_view key = line.substr(begin, end - begin);
    if (found.insert(key).second) {
      const std::vector<uint32_t>& indexes = by_key_.at(ToAbsl(key));
      candidates.insert(candidates.end(), indexes.begin(), indexes.end());
    }
    return true;
  });
}

}  // namespace tally
