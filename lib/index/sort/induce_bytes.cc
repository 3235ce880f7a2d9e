// The two scans of induce_names.cc, with no array of positions: a run waits in
// a queue only until it has induced the next, and its rows keep just their BWT
// byte.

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

// The buckets are too many streams for the CPU to prefetch by itself.
constexpr uint32_t kStreamAhead = 256;

constexpr int kNoSymbol = 256;

// Copies the `count` bytes, at most kMove, that end at `from` to end at `to`.
// The `space` bytes before `to` may be overwritten.
[[gnu::always_inline]] inline void CopyBackward(const uint8_t* from,
                                                uint32_t count, uint8_t* to,
                                                uint32_t space) {
  __builtin_prefetch(from - kStreamAhead);
  __builtin_prefetch(to - kStreamAhead);
  if (space >= kMove) [[likely]] {
    std::memcpy(to - kMove, from - kMove, kMove);
  } else {
    std::memcpy(to - count, from - count, count);
  }
}

// The same for bytes that begin at `from` and `to`.
[[gnu::always_inline]] inline void CopyForward(const uint8_t* from,
                                               uint32_t count, uint8_t* to,
                                               uint32_t space) {
  __builtin_prefetch(to + kStreamAhead);
  if (space >= kMove) [[likely]] {
    std::memcpy(to, from, kMove);
  } else {
    std::memcpy(to, from, count);
  }
}

class ByteInducer {
 public:
  ByteInducer(const ByteText& text, const ByteCounts& counts, LmsRuns lms,
              std::span<const uint32_t> samples,
              std::span<uint32_t> sample_rows)
      : text_(text),
        marker_count_(lms.marker_count),
        samples_(samples),
        sample_rank_(samples_),
        sample_rows_(sample_rows),
        queues_(lms.runs.size(),
                2 * (256 - std::ranges::count(counts.of_symbol, 0U)) + 1) {
    queues_.Open(kLmsQueue);
    queues_.Append(kLmsQueue, lms.runs);
    lms.runs = {};
    sources_ = Buffer<uint8_t>(kLmsBytes + lms.lms_count + kMove);
    uint32_t row = counts.start_rows;
    for (size_t symbol = 0; symbol < 256; ++symbol) {
      std::fill_n(&sources_[Repeats(symbol)], kMove, text.ByteOf(symbol));
      const uint32_t count = counts.of_symbol[symbol];
      if (count == 0) continue;
      alphabet_[alphabet_size_++] = symbol;
      buckets_[symbol] = {row, row + count};
      row += count;
      queues_.Open(SameTypeQueue(symbol));
      queues_.Open(LastLQueue(symbol));
    }
    bwt_ = Buffer<uint8_t>(row);
  }

  Buffer<uint8_t> Induce() && {
    ScanForward();
    ScanBackward();
    std::copy_n(&sources_[kLmsBytes], marker_count_, bwt_.data());
    return std::move(bwt_);
  }

 private:
  // Each symbol has two queues for the prefixes that end with it: those whose
  // next prefix has their own type, and L-type ones whose next is S-type.
  static size_t SameTypeQueue(size_t symbol) { return 2 * symbol; }
  static size_t LastLQueue(size_t symbol) { return 2 * symbol + 1; }
  static constexpr size_t kLmsQueue = 512;

  // Rows are copied from sources_. It holds kMove repeats of each symbol's
  // byte, and from kLmsBytes on the byte that follows each LMS prefix, in their
  // order.
  static uint32_t Repeats(size_t symbol) { return symbol * kMove; }
  static constexpr uint32_t kLmsBytes = 256 * kMove;

  struct alignas(16) Bucket {
    uint32_t next = 0;     // The edge of the rows that this scan has filled.
    uint32_t limit = 0;    // It must not write past this.
    uint32_t lms_end = 0;  // In sources_, of its LMS bytes not yet copied.
  };

  // The loops keep these in registers. Members would be loaded again after
  // every store of bytes.
  struct Locals {
    const uint8_t* text;
    uint8_t* sources;
    uint8_t* bwt;
    // What follows a whole line. The end of a piece is found by its sample.
    size_t end_symbol;
  };

  template <typename Step>
  [[gnu::noinline]] void ForEachRun(std::span<const uint32_t> runs, Step step) {
    const Locals locals = {
        text_.data(), sources_.data(), bwt_.data(),
        text_.kind() == ByteText::Kind::kLines ? 0 : size_t{kNoSymbol}};
    ForEachAhead(
        runs.size(),
        [=](size_t i) {
          __builtin_prefetch(locals.text + Run(runs[i]).position() + 1);
        },
        [&](size_t i) { step(locals, Run(runs[i])); });
  }

  // Notes the row if it is a sample, and says whether that ends its string.
  [[gnu::noinline]] bool RecordSample(uint32_t position, uint32_t row) {
    if (!samples_.Contains(position)) return false;
    sample_rows_[sample_rank_(position)] = row;
    if (!text_.IsMarker(position + 1)) return false;
    bwt_[row] = 0;
    return true;
  }

  // Puts the L-type prefixes one longer than `run` at the front of their
  // bucket.
  [[gnu::always_inline]] void InduceL(const Locals& locals, Run run) {
    const size_t position = run.position() + size_t{1};
    const size_t symbol = locals.text[position];
    const size_t next_symbol = locals.text[position + 1];
    Bucket& bucket = buckets_[symbol];
    const uint32_t row = bucket.next;
    bucket.next = row + run.rows();
    if (run.is_sampled() && RecordSample(position, row)) [[unlikely]] {
      return;
    }
    CopyForward(locals.sources + Repeats(next_symbol), run.rows(),
                locals.bwt + row, bucket.limit - row);
    const bool next_is_s = next_symbol < symbol;
    queues_.Push(SameTypeQueue(symbol) + next_is_s, run.Next().bits(),
                 next_symbol != locals.end_symbol);
  }

  // Puts the S-type prefixes one longer than `run` at the back of their bucket.
  [[gnu::always_inline]] void InduceS(const Locals& locals, Run run) {
    const size_t position = run.position() + size_t{1};
    const size_t symbol = locals.text[position];
    const size_t next_symbol = locals.text[position + 1];
    Bucket& bucket = buckets_[symbol];
    const uint32_t end = bucket.next;
    bucket.next = end - run.rows();
    if (run.is_sampled() && RecordSample(position, end - 1)) [[unlikely]] {
      return;
    }
    // LMS prefixes end the run's substring, so different bytes may follow them.
    // The forward scan saved those.
    const bool is_lms = next_symbol > symbol;
    const uint32_t source_end =
        Select(is_lms, bucket.lms_end, Repeats(next_symbol) + kMove);
    bucket.lms_end -= Select(is_lms, run.rows(), 0);
    CopyBackward(locals.sources + source_end, run.rows(), locals.bwt + end,
                 end - bucket.limit);
    const bool ends = Select(is_lms, true, next_symbol == locals.end_symbol);
    queues_.Push(SameTypeQueue(symbol), run.Next().bits(), !ends);
  }

  // Ends the present bucket, and induces from the next one's L-type prefixes.
  // Returns its symbol.
  [[gnu::noinline]] int BeginNextBucket(uint32_t lms_end) {
    if (begun_ > 0) buckets_[alphabet_[begun_ - 1]].lms_end = lms_end;
    if (begun_ == alphabet_size_) return kNoSymbol;
    const uint8_t symbol = alphabet_[begun_++];
    queues_.Drain(SameTypeQueue(symbol),
                  [this](std::span<const uint32_t> runs) {
                    ForEachRun(runs, [this](const Locals& locals, Run run) {
                      InduceL(locals, run);
                    });
                  });
    return symbol;
  }

  // The markers come first; then each bucket's L-type and LMS prefixes.
  void ScanForward() {
    uint32_t saved = kLmsBytes;
    const uint32_t markers_end = saved + marker_count_;
    int symbol = -1;
    queues_.Drain(kLmsQueue, [&](std::span<const uint32_t> runs) {
      ForEachRun(runs, [&](const Locals& locals, Run run) {
        const uint8_t* const lms = locals.text + run.position();
        while (symbol < lms[0] && saved >= markers_end) [[unlikely]] {
            symbol = BeginNextBucket(saved);
          }
        std::memcpy(locals.sources + saved, locals.sources + Repeats(lms[1]),
                    kMove);
        saved += run.rows();
        InduceL(locals, run);
      });
    });
    while (symbol != kNoSymbol) symbol = BeginNextBucket(saved);
  }

  void ScanBackward() {
    for (Bucket& bucket : buckets_) std::swap(bucket.next, bucket.limit);
    const auto induce = [this](std::span<const uint32_t> runs) {
      ForEachRun(runs, [this](const Locals& locals, Run run) {
        InduceS(locals, run);
      });
    };
    for (size_t i = alphabet_size_; i-- > 0;) {
      queues_.Drain(SameTypeQueue(alphabet_[i]), induce);
      queues_.DrainBackwards(LastLQueue(alphabet_[i]), induce);
    }
  }

  const ByteText& text_;
  const uint32_t marker_count_;
  const Bitmap samples_;
  const BitmapRank sample_rank_;
  const std::span<uint32_t> sample_rows_;
  std::array<uint8_t, 256> alphabet_;  // The symbols that occur, ascending.
  size_t alphabet_size_ = 0;
  size_t begun_ = 0;  // How many of them the forward scan has reached.
  std::array<Bucket, 256> buckets_;
  Queues<kLmsQueue + 1> queues_;
  Buffer<uint8_t> sources_;
  Buffer<uint8_t> bwt_;
};

}  // namespace

ByteCounts CountBytes(const ByteText& text, uint32_t start_rows) {
  // Several tables, or a repeated byte would wait on its own count.
  std::array<std::array<uint32_t, 256>, 4> tables = {};
  const uint8_t* const bytes = text.data();
  const size_t size = text.size();
  size_t at = 0;
  for (; at + tables.size() <= size; at += tables.size()) {
    for (size_t t = 0; t < tables.size(); ++t) ++tables[t][bytes[at + t]];
  }
  for (; at < size; ++at) ++tables[0][bytes[at]];
  ByteCounts counts{.start_rows = start_rows};
  for (const auto& table : tables) {
    for (size_t i = 0; i < table.size(); ++i) counts.of_symbol[i] += table[i];
  }
  counts.of_symbol[0] -= text.string_count();
  return counts;
}

Buffer<uint8_t> InduceBytes(const ByteText& text, const ByteCounts& counts,
                            LmsRuns lms, std::span<const uint32_t> samples,
                            std::span<uint32_t> sample_rows) {
  return ByteInducer(text, counts, std::move(lms), samples, sample_rows)
      .Induce();
}

}  // namespace tally::sorting
