// The two passes of induce_names.cc, with no array of positions: a prefix waits
// in a queue only until it has induced the next, and its row keeps just the
// byte that follows. Neighbouring rows that the same phrase follows stay
// neighbours to the phrase's end, so they travel as one run (as in
// Díaz-Domínguez and Navarro, "Efficient construction of the BWT for repetitive
// text using string compression").

#include "lib/sort/induce_bytes.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "lib/sort/bitmap.h"
#include "lib/sort/entry.h"
#include "lib/sort/queues.h"

namespace tally::sorting {
namespace {

// A run is a position above a number of rows. The number 0 means one row, whose
// position is its own and may lead to a sample.
constexpr uint32_t kRunBits = 32 - kValueBits;
constexpr uint32_t kMaxRun = (1U << kRunBits) - 1;
constexpr uint32_t kRunStep = 1U << kRunBits;

uint32_t RunPosition(uint32_t run) { return run >> kRunBits; }
uint32_t RunRows(uint32_t run) { return std::max(run & kMaxRun, 1U); }
bool RunIsSampled(uint32_t run) { return (run & kMaxRun) == 0; }

// Runs are written in one move of this many bytes where the excess is harmless.
constexpr uint32_t kMove = kMaxRun + 1;

constexpr auto kRepeatedBytes = [] {
  std::array<std::array<uint8_t, kMove>, 256> table = {};
  for (size_t byte = 0; byte < table.size(); ++byte) table[byte].fill(byte);
  return table;
}();

// Joins equal seeds into runs where they lie, and returns those.
std::span<const uint32_t> JoinSeeds(std::span<uint32_t> seeds) {
  size_t last = 0;
  uint32_t run = 0;
  uint32_t previous = ~0U;
  for (size_t i = 0; i < seeds.size(); ++i) {
    const uint32_t seed = seeds[i];
    const uint32_t joins = (seed == previous) & ((run & kMaxRun) != kMaxRun);
    const uint32_t fresh = seed << kRunBits | !(seed & kSampled);
    run = ((run + 1) & -joins) | (fresh & (joins - 1));
    last += 1 - joins;
    seeds[last - 1] = run;
    previous = seed | (seed & kSampled) << 1;
  }
  return seeds.first(last);
}

std::array<uint32_t, 256> CountBytes(const ByteText& text) {
  // Several tables, or a repeated byte would wait on its own count.
  constexpr uint32_t kTables = 4;
  std::array<std::array<uint32_t, 256>, kTables> tables = {};
  const uint8_t* const bytes = text.data();
  const size_t size = text.size();
  size_t at = 0;
  for (; at + kTables <= size; at += kTables) {
    for (size_t t = 0; t < kTables; ++t) ++tables[t][bytes[at + t]];
  }
  for (; at < size; ++at) ++tables[0][bytes[at]];
  for (size_t t = 1; t < kTables; ++t) {
    for (size_t byte = 0; byte < 256; ++byte)
      tables[0][byte] += tables[t][byte];
  }
  tables[0][0] -= text.piece_count();
  return tables[0];
}

Bitmap BitmapOf(std::span<const uint32_t> positions) {
  Bitmap bitmap(positions.back());
  for (const uint32_t position : positions) bitmap.Insert(position);
  return bitmap;
}

class ByteInducer {
 public:
  ByteInducer(const ByteText& text, Buffer<uint32_t> seeds,
              std::span<const uint32_t> samples,
              std::span<uint32_t> sample_rows)
      : ByteInducer(text, CountBytes(text), JoinSeeds(seeds), samples,
                    sample_rows) {
    const size_t seed_count = seeds.size();
    seeds = {};
    out_ = Buffer<uint8_t>(text.size());
    seed_followers_ = Buffer<uint8_t>(seed_count + 2 * kMove);
  }

  Buffer<uint8_t> Run() && {
    InduceUpward();
    InduceDownward();
    std::copy_n(&seed_followers_[kMove], text_.piece_count(), out_.data());
    return std::move(out_);
  }

 private:
  // Each byte has two queues for the prefixes that end with it. In one they go
  // on as they came, up or down; in the other they have risen and next fall.
  static size_t OnwardQueue(size_t byte) { return 2 * byte; }
  static size_t PeakQueue(size_t byte) { return 2 * byte + 1; }
  static constexpr size_t kSeedQueue = 512;

  struct Bucket {
    uint32_t next = 0;       // The edge of the rows that this pass has filled.
    uint32_t limit = 0;      // It must not write past this.
    uint32_t seeds_end = 0;  // In seed_followers_, of those not yet copied.
  };

  ByteInducer(const ByteText& text, const std::array<uint32_t, 256>& counts,
              std::span<const uint32_t> seed_runs,
              std::span<const uint32_t> samples,
              std::span<uint32_t> sample_rows)
      : text_(text),
        bytes_(text.data()),
        samples_(BitmapOf(samples)),
        sample_number_(samples_),
        sample_rows_(sample_rows),
        queues_(seed_runs.size(),
                2 * (256 - std::count(counts.begin(), counts.end(), 0)) + 1) {
    uint32_t row = text.piece_count();
    for (size_t byte = 0; byte < counts.size(); ++byte) {
      if (counts[byte] == 0) continue;
      alphabet_[alphabet_size_++] = byte;
      buckets_[byte] = {row, row + counts[byte]};
      row += counts[byte];
      queues_.Open(OnwardQueue(byte));
      queues_.Open(PeakQueue(byte));
    }
    queues_.Open(kSeedQueue);
    for (const uint32_t run : seed_runs) queues_.Push(kSeedQueue, run);
  }

  template <typename Step>
  void ForEachRun(std::span<const uint32_t> runs, Step step) {
    const uint8_t* const next_bytes = bytes_ + 1;
    for (size_t i = 1; i < std::min<size_t>(runs.size(), kLookahead); ++i) {
      __builtin_prefetch(next_bytes + RunPosition(runs[i]));
    }
    for (size_t i = 0; i < runs.size(); ++i) {
      if (i + kLookahead < runs.size()) {
        __builtin_prefetch(next_bytes + RunPosition(runs[i + kLookahead]));
      }
      step(runs[i]);
    }
  }

  // Notes the row if it is a sample, and says whether it ends its piece.
  [[gnu::noinline]] bool Visit(uint32_t position, uint32_t row) {
    if (!samples_.Contains(position)) return false;
    sample_rows_[sample_number_(position)] = row;
    if (!text_.IsMarker(position + 1)) return false;
    out_[row] = 0;
    return true;
  }

  // Induces the next prefixes after `run`, which rise.
  [[gnu::always_inline]] void Rise(uint32_t run) {
    const uint32_t position = RunPosition(run) + 1;
    const uint8_t byte = bytes_[position];
    const uint8_t follower = bytes_[position + 1];
    Bucket& bucket = buckets_[byte];
    const uint32_t row = bucket.next;
    bucket.next = row + RunRows(run);
    if (RunIsSampled(run) && Visit(position, row)) [[unlikely]]
      return;
    if (row + kMove <= bucket.limit) [[likely]] {
      std::memcpy(&out_[row], &kRepeatedBytes[follower], kMove);
    } else {
      std::memset(&out_[row], follower, RunRows(run));
    }
    queues_.Push(OnwardQueue(byte) + (follower < byte), run + kRunStep);
  }

  // Induces the next prefixes after `run`, which fall. If they are seeds the
  // phrase is over, and what follows each was noted on the way up.
  [[gnu::always_inline]] void Fall(uint32_t run) {
    const uint32_t position = RunPosition(run) + 1;
    const uint8_t byte = bytes_[position];
    const uint8_t follower = bytes_[position + 1];
    const uint32_t rows = RunRows(run);
    Bucket& bucket = buckets_[byte];
    const uint32_t end = bucket.next;
    bucket.next = end - rows;
    if (RunIsSampled(run) && Visit(position, end - 1)) [[unlikely]]
      return;
    const bool is_seed = follower > byte;
    const std::array<const uint8_t*, 2> sources = {
        kRepeatedBytes[follower].data() + kMove,
        seed_followers_.data() + bucket.seeds_end};
    bucket.seeds_end -= rows & -uint32_t{is_seed};
    if (end >= bucket.limit + kMove) [[likely]] {
      std::memcpy(&out_[end - kMove], sources[is_seed] - kMove, kMove);
    } else {
      std::memcpy(&out_[end - rows], sources[is_seed] - rows, rows);
    }
    queues_.Push(OnwardQueue(byte), run + kRunStep, !is_seed);
  }

  void RiseFromBucket(uint8_t byte) {
    queues_.Drain(OnwardQueue(byte), [this](std::span<const uint32_t> runs) {
      ForEachRun(runs, [this](uint32_t run) { Rise(run); });
    });
  }

  // A bucket's seeds come after its rising prefixes; the markers before all.
  void InduceUpward() {
    uint32_t noted = kMove;
    const uint32_t markers_end = noted + text_.piece_count();
    size_t begun = 0;  // Of the alphabet.
    int byte = -1;
    queues_.Drain(kSeedQueue, [&](std::span<const uint32_t> runs) {
      ForEachRun(runs, [&](uint32_t run) {
        const uint8_t* const seed = bytes_ + RunPosition(run);
        while (byte < seed[0] && noted >= markers_end) [[unlikely]] {
            if (byte >= 0) buckets_[byte].seeds_end = noted;
            byte = alphabet_[begun++];
            RiseFromBucket(byte);
          }
        std::memcpy(&seed_followers_[noted], &kRepeatedBytes[seed[1]], kMove);
        noted += RunRows(run);
        Rise(run);
      });
    });
    if (byte >= 0) buckets_[byte].seeds_end = noted;
    while (begun < alphabet_size_) RiseFromBucket(alphabet_[begun++]);
  }

  void InduceDownward() {
    for (Bucket& bucket : buckets_) std::swap(bucket.next, bucket.limit);
    const auto fall = [this](std::span<const uint32_t> runs) {
      ForEachRun(runs, [this](uint32_t run) { Fall(run); });
    };
    for (size_t i = alphabet_size_; i-- > 0;) {
      queues_.Drain(OnwardQueue(alphabet_[i]), fall);
      queues_.DrainBackwards(PeakQueue(alphabet_[i]), fall);
    }
  }

  const ByteText& text_;
  const uint8_t* const bytes_;
  const Bitmap samples_;
  const Numbering sample_number_;
  const std::span<uint32_t> sample_rows_;
  std::array<uint8_t, 256> alphabet_;  // The bytes that occur, ascending.
  size_t alphabet_size_ = 0;
  std::array<Bucket, 256> buckets_;
  Queues<kSeedQueue + 1> queues_;
  Buffer<uint8_t> out_;
  // The byte after each seed, in their order, between margins of kMove.
  Buffer<uint8_t> seed_followers_;
};

}  // namespace

Buffer<uint8_t> InduceBytes(const ByteText& text, Buffer<uint32_t> seeds,
                            std::span<const uint32_t> samples,
                            std::span<uint32_t> sample_rows) {
  return ByteInducer(text, std::move(seeds), samples, sample_rows).Run();
}

}  // namespace tally::sorting
