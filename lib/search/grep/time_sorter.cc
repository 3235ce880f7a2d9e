#include "lib/search/grep/time_sorter.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "format/bytes.h"
#include "lib/support/io/scratch_file.h"

namespace tally {
namespace {

constexpr size_t kSortedWriteBytes = 64 << 10;

TimedChunk ChunkAt(const std::string& bytes, size_t offset) {
  TimedChunk chunk;
  bytes.copy(reinterpret_cast<char*>(&chunk), sizeof chunk, offset);
  return chunk;
}

bool IsEarlierChunk(const TimedChunk& a, const TimedChunk& b) {
  return std::tie(a.seconds, a.nanoseconds, a.sequence) <
         std::tie(b.seconds, b.nanoseconds, b.sequence);
}

}  // namespace

class TimeSorter::RunReader {
 public:
  RunReader(const File& file, uint64_t begin, uint64_t end, size_t read_bytes)
      : file_(file), next_(begin), end_(end), read_bytes_(read_bytes) {}

  const TimedChunk& chunk() const { return chunk_; }
  std::string_view text() const {
    return std::string_view(buffer_).substr(at_, chunk_.size);
  }

  // Moves to the next chunk. False at the end of the run.
  absl::StatusOr<bool> Advance() {
    at_ += chunk_.size;
    if (at_ == buffer_.size() && next_ == end_) return false;
    RETURN_IF_ERROR(Fill(sizeof chunk_));
    chunk_ = ChunkAt(buffer_, at_);
    at_ += sizeof chunk_;
    RETURN_IF_ERROR(Fill(chunk_.size));
    return true;
  }

 private:
  absl::Status Fill(size_t bytes) {
    if (buffer_.size() - at_ >= bytes) return absl::OkStatus();
    buffer_.erase(0, std::exchange(at_, 0));
    const size_t kept = buffer_.size();
    const size_t more =
        std::min<uint64_t>(std::max(bytes - kept, read_bytes_), end_ - next_);
    buffer_.resize(kept + more);
    return file_.Read(std::exchange(next_, next_ + more),
                      {&buffer_[kept], more});
  }

  const File& file_;
  uint64_t next_;
  const uint64_t end_;
  const size_t read_bytes_;
  std::string buffer_;
  size_t at_ = 0;
  TimedChunk chunk_;
};

absl::Status TimeSorter::Write(std::string_view bytes) {
  held_ += bytes;
  while (held_.size() - parsed_ >= sizeof(TimedChunk)) {
    TimedChunk chunk = ChunkAt(held_, parsed_);
    const size_t offset = parsed_ + sizeof chunk;
    if (chunk.size > held_.size() - offset) break;
    chunk.sequence = sequence_++;
    chunks_.push_back({chunk, offset});
    parsed_ = offset + chunk.size;
  }
  const size_t used = parsed_ + chunks_.size() * sizeof(Held);
  return used > most_held_ ? Spill() : absl::OkStatus();
}

absl::Status TimeSorter::OpenGroup(std::string_view separator) {
  if (!separator.empty()) separator_ = separator;
  return absl::OkStatus();
}

void TimeSorter::SortHeld() {
  std::ranges::sort(chunks_, IsEarlierChunk, &Held::chunk);
}

absl::Status TimeSorter::Spill() {
  if (!file_) {
    ASSIGN_OR_RETURN(file_, CreateScratchFile("temporary file for sorting"));
  }
  SortHeld();
  uint64_t end = run_bounds_.back();
  std::string bytes;
  for (const Held& held : chunks_) {
    format::PutFixed(held.chunk, bytes);
    bytes.append(held_, held.offset, held.chunk.size);
    if (bytes.size() < kSortedWriteBytes && &held != &chunks_.back()) continue;
    RETURN_IF_ERROR(file_->Write(end, bytes));
    end += bytes.size();
    bytes.clear();
  }
  run_bounds_.push_back(end);
  chunks_.clear();
  held_.erase(0, std::exchange(parsed_, 0));
  return absl::OkStatus();
}

absl::Status TimeSorter::MergeRuns() {
  const size_t count = run_bounds_.size() - 1;
  std::vector<std::unique_ptr<RunReader>> heap;
  for (size_t i = 0; i < count; ++i) {
    auto run = std::make_unique<RunReader>(
        *file_, run_bounds_[i], run_bounds_[i + 1],
        std::min(most_held_ / count, kSortedWriteBytes));
    ASSIGN_OR_RETURN(const bool any, run->Advance());
    if (any) heap.push_back(std::move(run));
  }
  const auto later = [](const auto& a, const auto& b) {
    return IsEarlierChunk(b->chunk(), a->chunk());
  };
  std::ranges::make_heap(heap, later);
  while (!heap.empty()) {
    std::ranges::pop_heap(heap, later);
    RunReader& run = *heap.back();
    RETURN_IF_ERROR(Emit(run.chunk(), run.text()));
    ASSIGN_OR_RETURN(const bool more, run.Advance());
    if (more) {
      std::ranges::push_heap(heap, later);
    } else {
      heap.pop_back();
    }
  }
  return absl::OkStatus();
}

absl::Status TimeSorter::Emit(const TimedChunk& chunk, std::string_view text) {
  if (last_emitted_ &&
      (chunk.opens_group != 0 || chunk.sequence != *last_emitted_ + 1)) {
    out_ += separator_;
  }
  last_emitted_ = chunk.sequence;
  out_ += text;
  if (out_.size() < kSortedWriteBytes) return absl::OkStatus();
  return sink_.Write(std::exchange(out_, {}));
}

absl::Status TimeSorter::Finish() {
  if (file_) {
    RETURN_IF_ERROR(Spill());
    RETURN_IF_ERROR(MergeRuns());
  }
  SortHeld();
  for (const auto& [chunk, offset] : chunks_) {
    RETURN_IF_ERROR(
        Emit(chunk, std::string_view(held_).substr(offset, chunk.size)));
  }
  return out_.empty() ? absl::OkStatus() : sink_.Write(out_);
}

}  // namespace tally
