#include "lib/search/pattern/pattern_term.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace tally {
namespace {

// The line of `text` that holds or ends at `offset`, without its newline.
Span LineAround(std::string_view text, size_t offset) {
  const void* newline = memrchr(text.data(), '\n', offset);
  return {newline == nullptr
              ? 0
              : static_cast<size_t>(static_cast<const char*>(newline) + 1 -
                                    text.data()),
          std::min(text.find('\n', offset), text.size())};
}

}  // namespace

// Locks an engine from the pool on first use. A thread tries the slot that it
// had last, and then the next, so there are about as many engines as threads
// that run at once.
class PatternTerm::Lease {
 public:
  explicit Lease(const PatternTerm& term) : term_(term) {}

  Engine& engine() {
    if (engine_ == nullptr) engine_ = &Acquire();
    return *engine_;
  }

 private:
  Engine& Acquire() {
    static thread_local size_t index = 0;
    for (;; index = (index + 1) % term_.slots_.size()) {
      Slot& slot = term_.slots_[index];
      lock_ = std::unique_lock(slot.mutex, std::try_to_lock);
      if (!lock_) continue;
      if (!slot.engine) slot.engine = term_.program_.make_engine();
      return *slot.engine;
    }
  }

  const PatternTerm& term_;
  std::unique_lock<std::mutex> lock_;
  Engine* engine_ = nullptr;
};

PatternTerm::PatternTerm(Program program, bool crlf)
    : program_(std::move(program)),
      prefilter_(Prefilter::For(program_.requirement)),
      crlf_(crlf) {}

absl::StatusOr<std::optional<Span>> PatternTerm::FindLine(
    std::string_view text) const {
  Lease lease(*this);
  const std::string_view lines =
      text.substr(0, text.size() - text.ends_with('\n'));
  for (size_t from = 0; from < text.size();) {
    const std::string_view rest = lines.substr(from);
    const size_t hit = prefilter_ ? prefilter_->Find(rest)
                                  : lease.engine().FindCandidate(rest);
    if (hit == std::string_view::npos) break;
    const Span bare = LineAround(rest, hit);
    const size_t begin = from + bare.begin;
    from = std::min(from + bare.end + 1, text.size());
    const Line line = LineOf(text.substr(begin, from - begin));
    if (prefilter_ &&
        lease.engine().FindCandidate(line.text) == std::string_view::npos) {
      continue;
    }
    ASSIGN_OR_RETURN(const bool matches, lease.engine().Confirm(line));
    if (matches) return Span{begin, from};
  }
  return std::nullopt;
}

absl::Status PatternTerm::FindMatches(std::string_view line,
                                      std::vector<Span>& matches,
                                      EmptyMatches empty) const {
  matches.clear();
  RETURN_IF_ERROR(
      Lease(*this).engine().FindMatches(LineOf(line), empty, matches));
  if (!matches.empty() && matches.back().begin == line.size()) {
    matches.pop_back();
  }
  return absl::OkStatus();
}

double PatternTerm::CostPerByte() const {
  return prefilter_ ? prefilter_->CostPerByte(program_.cost_per_byte)
                    : program_.cost_per_byte;
}

Line PatternTerm::LineOf(std::string_view line) const {
  return {line.substr(0, line.size() - line.ends_with('\n')),
          crlf_ && line.ends_with("\r\n")};
}

}  // namespace tally
