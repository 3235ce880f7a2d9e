#include "lib/files/convert/lookahead.h"

#include <algorithm>
#include <utility>

namespace tally {

absl::Status Lookahead::Fill(uint64_t end) {
  while (!stop_ && position_ + (ahead_.size() - skipped_) < end) {
    ASSIGN_OR_RETURN(const Stretch next, source_.Next());
    ahead_.erase(0, std::exchange(skipped_, 0));
    ahead_ += next.bytes;
    if (next.bytes.empty()) stop_ = next;
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> Lookahead::Peek(uint64_t position, size_t size) {
  if (position + given_.size() < position_) {
    return absl::InternalError("a peek at bytes that are gone");
  }
  RETURN_IF_ERROR(Fill(position + size));
  std::string bytes;
  if (position < position_) {
    bytes = given_.substr(given_.size() - (position_ - position), size);
    position = position_;
  }
  const size_t start =
      std::min<uint64_t>(skipped_ + (position - position_), ahead_.size());
  bytes.append(ahead_, start, size - bytes.size());
  return bytes;
}

void Lookahead::Seek(uint64_t position) {
  if (position < position_) {
    ahead_.replace(0, std::exchange(skipped_, 0), given_,
                   given_.size() - (position_ - position));
  } else {
    skipped_ += position - position_;
  }
  given_.clear();
  position_ = position;
}

absl::StatusOr<Stretch> Lookahead::Next() {
  RETURN_IF_ERROR(Fill(position_ + 1));
  ahead_.erase(0, std::exchange(skipped_, 0));
  given_.swap(ahead_);
  ahead_.clear();
  position_ += given_.size();
  if (!given_.empty()) return Stretch{given_};
  const Stretch stop = stop_.value_or(Stretch());
  position_ += stop.hole;
  if (!stop.end()) stop_.reset();
  return stop;
}

}  // namespace tally
