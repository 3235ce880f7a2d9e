#include "lib/search/pattern/matcher.h"

#include <array>
#include <cstring>
#include <mutex>
#include <utility>

#include "lib/search/pattern/compile.h"
#include "lib/search/pattern/engine.h"
#include "lib/search/pattern/prefilter.h"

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

class Matcher::State {
 public:
  State(Program program, bool crlf, std::vector<std::string> warnings)
      : program_(std::move(program)),
        prefilter_(Prefilter::For(program_.requirement)),
        crlf_(crlf),
        warnings_(std::move(warnings)) {}

  absl::StatusOr<std::optional<Span>> FindLine(std::string_view text) {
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

  absl::Status FindMatches(std::string_view line, std::vector<Span>& matches,
                           EmptyMatches empty) {
    matches.clear();
    RETURN_IF_ERROR(
        Lease(*this).engine().FindMatches(LineOf(line), empty, matches));
    if (!matches.empty() && matches.back().begin == line.size()) {
      matches.pop_back();
    }
    return absl::OkStatus();
  }

  double CostPerByte() const {
    return prefilter_ ? prefilter_->CostPerByte(engine_cost()) : engine_cost();
  }

  double engine_cost() const { return program_.cost_per_byte; }
  const Requirement& requirement() const { return program_.requirement; }
  bool requirement_is_exact() const { return program_.requirement_is_exact; }
  std::span<const std::string> warnings() const { return warnings_; }

 private:
  struct alignas(64) Slot {
    std::mutex mutex;
    std::unique_ptr<Engine> engine;
  };

  // Locks an engine from the pool on first use. A thread tries the slot that it
  // had last, and then the next, so there are about as many engines as threads
  // that run at once.
  class Lease {
   public:
    explicit Lease(State& state) : state_(state) {}

    Engine& engine() {
      if (engine_ == nullptr) engine_ = &Acquire();
      return *engine_;
    }

   private:
    Engine& Acquire() {
      static thread_local size_t index = 0;
      for (;; index = (index + 1) % state_.slots_.size()) {
        Slot& slot = state_.slots_[index];
        lock_ = std::unique_lock(slot.mutex, std::try_to_lock);
        if (!lock_) continue;
        if (!slot.engine) slot.engine = state_.program_.make_engine();
        return *slot.engine;
      }
    }

    State& state_;
    std::unique_lock<std::mutex> lock_;
    Engine* engine_ = nullptr;
  };

  Line LineOf(std::string_view line) const {
    return {line.substr(0, line.size() - line.ends_with('\n')),
            crlf_ && line.ends_with("\r\n")};
  }

  const Program program_;
  const std::optional<Prefilter> prefilter_;
  const bool crlf_;
  const std::vector<std::string> warnings_;
  std::array<Slot, 256> slots_;
};

absl::StatusOr<Matcher> Matcher::Compile(std::span<const std::string> patterns,
                                         const PatternOptions& options) {
  std::vector<std::string> warnings;
  ASSIGN_OR_RETURN(Program program,
                   CompileProgram(patterns, options, warnings));
  return Matcher(std::make_unique<State>(std::move(program), options.crlf,
                                         std::move(warnings)));
}

Matcher::Matcher(std::unique_ptr<State> state) : state_(std::move(state)) {}
Matcher::Matcher(Matcher&&) noexcept = default;
Matcher& Matcher::operator=(Matcher&&) noexcept = default;
Matcher::~Matcher() = default;

absl::StatusOr<std::optional<Span>> Matcher::FindLine(
    std::string_view text) const {
  return state_->FindLine(text);
}

absl::Status Matcher::FindMatches(std::string_view line,
                                  std::vector<Span>& matches,
                                  EmptyMatches empty) const {
  return state_->FindMatches(line, matches, empty);
}

const Requirement& Matcher::requirement() const {
  return state_->requirement();
}

bool Matcher::requirement_is_exact() const {
  return state_->requirement_is_exact();
}

double Matcher::CostPerByte() const { return state_->CostPerByte(); }

double Matcher::CostPerCandidateByte() const { return state_->engine_cost(); }

std::span<const std::string> Matcher::warnings() const {
  return state_->warnings();
}

}  // namespace tally
