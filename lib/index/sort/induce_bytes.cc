// The two passes of induce_names.cc, with no array of positions: a run waits in
// a queue only until it has induced the next, and its rows keep just the byte
// that follows.

#include "lib/index/sort/induce_bytes.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "lib/index/sort/bitmap.h"
#include "lib/index/sort/entry.h"
#include "lib/index/sort/queues.h"
#include "lib/index/sort/run.h"

namespace tally::sorting {
namespace {

// Runs are written in one move of this many bytes where the excess is harmless.
constexpr uint32_t kMove = Run::kMaxRows + 1;

// Each bucket is a stream of bytes: too many for the CPU to follow unaided.
constexpr uint32_t kStreamAhead = 256;

class ByteInducer {
 public:
  ByteInducer(const ByteText& text, const ByteCounts& counts, SeedRuns seeds,
              std::span<const uint32_t> samples,
              std::span<uint32_t> sample_rows)
      : text_(text),
        samples_(samples),
        sample_number_(samples_),
        sample_rows_(sample_rows),
        queues_(seeds.runs.size(),
                2 * (256 - std::count(counts.begin(), counts.end(), 0)) + 1) {
    queues_.Open(kSeedQueue);
    queues_.Append(kSeedQueue, seeds.runs);
    seeds.runs = {};
    sources_ = Buffer<uint8_t>(kSeedFollowers + seeds.seed_count + kMove);
    uint32_t row = text.piece_count();
    for (size_t byte = 0; byte < counts.size(); ++byte) {
      std::fill_n(&sources_[byte * kMove], kMove, byte);
      if (counts[byte] == 0) continue;
      alphabet_[alphabet_size_++] = byte;
      buckets_[byte] = {row, row + counts[byte]};
      row += counts[byte];
      queues_.Open(OnwardQueue(byte));
      queues_.Open(PeakQueue(byte));
    }
    out_ = Buffer<uint8_t>(row);
  }

  Buffer<uint8_t> Induce() && {
    InduceUpward();
    InduceDownward();
    std::copy_n(&sources_[kSeedFollowers], text_.piece_count(), out_.data());
    return std::move(out_);
  }

 private:
  // Each byte has two queues for the prefixes that end with it. In one they go
  // on as they came, up or down; in the other they have risen and next fall.
  static size_t OnwardQueue(size_t byte) { return 2 * byte; }
  static size_t PeakQueue(size_t byte) { return 2 * byte + 1; }
  static constexpr size_t kSeedQueue = 512;

  // Rows are copied from sources_, which holds kMove of each byte, and then
  // from here the byte that follows each seed, in their order.
  static constexpr uint32_t kSeedFollowers = 256 * kMove;

  struct alignas(16) Bucket {
    uint32_t next = 0;       // The edge of the rows that this pass has filled.
    uint32_t limit = 0;      // It must not write past this.
    uint32_t seeds_end = 0;  // In sources_, of the seeds not yet copied.
  };

  // The loops keep these in registers. Members they would load again after
  // every store of bytes.
  struct Arrays {
    const uint8_t* text;
    uint8_t* sources;
    uint8_t* out;
  };

  template <typename Step>
  [[gnu::noinline]] void ForEachRun(std::span<const uint32_t> runs, Step step) {
    const Arrays arrays = {text_.data(), sources_.data(), out_.data()};
    ForEachAhead(
        runs.size(),
        [=](size_t i) {
          __builtin_prefetch(arrays.text + Run(runs[i]).position() + 1);
        },
        [&](size_t i) { step(arrays, Run(runs[i])); });
  }

  // Notes the row if it is a sample, and says whether it ends its piece.
  [[gnu::noinline]] bool Visit(uint32_t position, uint32_t row) {
    if (!samples_.Contains(position)) return false;
    sample_rows_[sample_number_(position)] = row;
    if (!text_.IsMarker(position + 1)) return false;
    out_[row] = 0;
    return true;
  }

  // Induces the prefixes after `run`, which rise.
  [[gnu::always_inline]] void Rise(const Arrays& arrays, Run run) {
    const size_t position = run.position() + size_t{1};
    const size_t byte = arrays.text[position];
    const size_t follower = arrays.text[position + 1];
    Bucket& bucket = buckets_[byte];
    const uint32_t row = bucket.next;
    if (run.is_sampled()) [[unlikely]] {
      bucket.next = row + 1;
      if (Visit(position, row)) return;
    }
    bucket.next = row + run.rows();
    __builtin_prefetch(arrays.out + row + kStreamAhead);
    if (row + kMove <= bucket.limit) [[likely]] {
      std::memcpy(arrays.out + row, arrays.sources + follower * kMove, kMove);
    } else {
      std::memset(arrays.out + row, follower, run.rows());
    }
    queues_.Push(OnwardQueue(byte) + (follower < byte), run.Next().bits());
  }

  // Induces the prefixes after `run`, which fall. If they are seeds the phrase
  // is over, and what follows each was noted on the way up.
  [[gnu::always_inline]] void Fall(const Arrays& arrays, Run run) {
    const size_t position = run.position() + size_t{1};
    const size_t byte = arrays.text[position];
    const size_t follower = arrays.text[position + 1];
    const uint32_t rows = run.rows();
    Bucket& bucket = buckets_[byte];
    const uint32_t end = bucket.next;
    bucket.next = end - rows;
    if (run.is_sampled() && Visit(position, end - 1)) [[unlikely]]
      return;
    const uint32_t if_seed = -uint32_t{follower > byte};
    const uint32_t repeats_end = (follower + 1) * kMove;
    const uint8_t* const source_end =
        arrays.sources +
        (repeats_end ^ ((repeats_end ^ bucket.seeds_end) & if_seed));
    bucket.seeds_end -= rows & if_seed;
    __builtin_prefetch(source_end - kStreamAhead);
    __builtin_prefetch(arrays.out + end - kStreamAhead);
    if (end >= bucket.limit + kMove) [[likely]] {
      std::memcpy(arrays.out + end - kMove, source_end - kMove, kMove);
    } else {
      std::memcpy(arrays.out + end - rows, source_end - rows, rows);
    }
    queues_.Push(OnwardQueue(byte), run.Next().bits(), if_seed == 0);
  }

  // Ends the present bucket, and induces from the next one's rising prefixes.
  // Returns its byte.
  [[gnu::noinline]] int BeginNextBucket(uint32_t seeds_end) {
    if (begun_ > 0) buckets_[alphabet_[begun_ - 1]].seeds_end = seeds_end;
    if (begun_ == alphabet_size_) return 256;
    const uint8_t byte = alphabet_[begun_++];
    queues_.Drain(OnwardQueue(byte), [this](std::span<const uint32_t> runs) {
      ForEachRun(runs,
                 [this](const Arrays& arrays, Run run) { Rise(arrays, run); });
    });
    return byte;
  }

  // A bucket's seeds come after its rising prefixes; the markers before all.
  void InduceUpward() {
    uint32_t noted = kSeedFollowers;
    const uint32_t markers_end = noted + text_.piece_count();
    int byte = -1;
    queues_.Drain(kSeedQueue, [&](std::span<const uint32_t> runs) {
      ForEachRun(runs, [&](const Arrays& arrays, Run run) {
        const uint8_t* const seed = arrays.text + run.position();
        while (byte < seed[0] && noted >= markers_end) [[unlikely]] {
            byte = BeginNextBucket(noted);
          }
        uint8_t* const followers = arrays.sources + noted;
        noted += run.rows();
        std::memcpy(followers, arrays.sources + seed[1] * kMove, kMove);
        Rise(arrays, run);
      });
    });
    while (byte < 256) byte = BeginNextBucket(noted);
  }

  void InduceDownward() {
    for (Bucket& bucket : buckets_) std::swap(bucket.next, bucket.limit);
    const auto fall = [this](std::span<const uint32_t> runs) {
      ForEachRun(runs,
                 [this](const Arrays& arrays, Run run) { Fall(arrays, run); });
    };
    for (size_t i = alphabet_size_; i-- > 0;) {
      queues_.Drain(OnwardQueue(alphabet_[i]), fall);
      queues_.DrainBackwards(PeakQueue(alphabet_[i]), fall);
    }
  }

  const ByteText& text_;
  const Bitmap samples_;
  const Numbering sample_number_;
  const std::span<uint32_t> sample_rows_;
  std::array<uint8_t, 256> alphabet_;  // The bytes that occur, ascending.
  size_t alphabet_size_ = 0;
  size_t begun_ = 0;  // How many of them the upward pass has reached.
  std::array<Bucket, 256> buckets_;
  Queues<kSeedQueue + 1> queues_;
  Buffer<uint8_t> sources_;
  Buffer<uint8_t> out_;
};

}  // namespace

ByteCounts CountBytes(const ByteText& text) {
  // Several tables, or a repeated byte would wait on its own count.
  std::array<ByteCounts, 4> tables = {};
  ByteCounts& counts = tables[0];
  const uint8_t* const bytes = text.data();
  const size_t size = text.size();
  size_t at = 0;
  for (; at + tables.size() <= size; at += tables.size()) {
    for (size_t t = 0; t < tables.size(); ++t) ++tables[t][bytes[at + t]];
  }
  for (; at < size; ++at) ++counts[bytes[at]];
  for (const ByteCounts& table : std::span(tables).subspan(1)) {
    for (size_t byte = 0; byte < 256; ++byte) counts[byte] += table[byte];
  }
  counts[0] -= text.piece_count();
  return counts;
}

Buffer<uint8_t> InduceBytes(const ByteText& text, const ByteCounts& counts,
                            SeedRuns seeds, std::span<const uint32_t> samples,
                            std::span<uint32_t> sample_rows) {
  return ByteInducer(text, counts, std::move(seeds), samples, sample_rows)
      .Induce();
}

}  // namespace tally::sorting
