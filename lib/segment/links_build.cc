#include <algorithm>
#include <array>
#include <utility>

#include "format/limits.h"
#include "lib/base/count_bytes.h"
#include "lib/base/parallel.h"
#include "lib/segment/links.h"
#include "lib/segment/row_bytes.h"

namespace tally {

class Links::Builder {
 public:
  Builder(const Pages& pages, RowBytes rows, Links& out)
      : pages_(pages), rows_(std::move(rows)), out_(out) {
    const ByteCounts& counts = pages.body().head().byte_counts;
    for (uint32_t byte = 0; byte < counts.size(); ++byte) {
      if (counts[byte] > 0) alphabet_.push_back(byte);
    }
    rarest_ = std::ranges::min_element(counts) - counts.begin();
    for (const uint32_t row : rows_.end_rows) rows_.bytes[row] = rarest_;
  }

  absl::Status Build(int threads) {
    const uint32_t rows = rows_.bytes.size();
    const uint32_t parts_each =
        rows < kFewestRowsToInterleave ? 1 : kInterleaved;
    RETURN_IF_ERROR(Split(threads * parts_each));
    RETURN_IF_ERROR(ParallelFor(parts_.size() - 1, threads, [&](size_t i) {
      CountPairs(parts_[i], parts_[i + 1]);
      return absl::OkStatus();
    }));
    PlacePairs();
    out_.links_ = Buffer<uint32_t>(rows + 1);
    out_.links_[rows] = rows;
    return ParallelFor(threads, threads, [&](size_t i) {
      const std::span<Part> own(&parts_[i * parts_each], parts_each);
      out_.hits_ != nullptr ? Link<true>(own) : Link<false>(own);
      return absl::OkStatus();
    });
  }

 private:
  static_assert(format::kMaxSegmentBytes + format::kMaxSegmentPieces <
                kRowMask);

  // Within a run, each link waits for the counter that the last one raised. So
  // a thread works on several distant parts in turn.
  static constexpr uint32_t kInterleaved = 4;
  static constexpr uint32_t kFewestRowsToInterleave = 1 << 17;
  static constexpr uint32_t kLookAhead = 128;

  struct Part {
    uint32_t first_row = 0;
    uint32_t rows = 0;
    // The row that the next row followed by some byte leads to in one step,
    std::array<uint32_t, 256> by_byte{};
    // and, by two bytes, in two. Only the alphabet's entries are ever touched.
    Buffer<std::array<uint32_t, 256>> by_pair;
  };

  absl::Status Split(uint32_t count) {
    const std::vector<uint32_t>& first_rows = pages_.directory().first_rows;
    parts_.resize(count + 1);
    for (uint32_t i = 0; i <= count; ++i) {
      const auto first = std::ranges::lower_bound(
          first_rows, uint64_t{first_rows.back()} * i / count);
      parts_[i].first_row = *first;
      if (i > 0) parts_[i - 1].rows = *first - parts_[i - 1].first_row;
      for (const uint8_t byte : alphabet_) {
        ASSIGN_OR_RETURN(const uint32_t* targets, pages_.Targets(byte));
        parts_[i].by_byte[byte] = targets[first - first_rows.begin()];
      }
    }
    return absl::OkStatus();
  }

  std::array<uint32_t, 256> CountFollowing(uint32_t begin, uint32_t end) const {
    const auto* const bytes = reinterpret_cast<const char*>(rows_.bytes.data());
    std::array<uint32_t, 256> counts;
    std::ranges::copy(CountBytes({bytes + begin, end - begin}), counts.begin());
    counts[rarest_] -= std::ranges::lower_bound(rows_.end_rows, end) -
                       std::ranges::lower_bound(rows_.end_rows, begin);
    return counts;
  }

  void CountPairs(Part& part, const Part& next) const {
    part.by_pair = Buffer<std::array<uint32_t, 256>>(alphabet_.back() + 1);
    for (const uint8_t byte : alphabet_) {
      part.by_pair[byte] =
          CountFollowing(part.by_byte[byte], next.by_byte[byte]);
    }
  }

  // Turns the counts of pairs into rows.
  void PlacePairs() {
    std::vector<uint32_t> starts = {0};
    const auto end_range = [&](uint32_t row, uint16_t ending) {
      if (row == starts.back()) return;
      starts.push_back(row);
      out_.endings_.push_back(ending);
    };
    uint32_t row = pages_.FirstEndingWith(0);
    const std::array<uint32_t, 256> first_bytes = CountFollowing(0, row);
    end_range(row, 0);
    for (const uint8_t last : alphabet_) {
      row += first_bytes[last];
      end_range(row, last << 8);
      for (const uint8_t previous : alphabet_) {
        for (Part& part : std::span(parts_).first(parts_.size() - 1)) {
          row += std::exchange(part.by_pair[previous][last], row);
        }
        end_range(row, last << 8 | previous);
      }
    }
    end_range(row + 1, 0);
    out_.ranges_ = RowRanges(std::move(starts));
  }

  [[gnu::noinline]] bool IsEndRow(uint32_t row) const {
    return std::ranges::binary_search(rows_.end_rows, row);
  }

  template <bool kWithHits>
  void Link(std::span<Part> parts) const {
    uint32_t done = 0;
    if (parts.size() == kInterleaved) {
      done = std::ranges::min_element(parts, {}, &Part::rows)->rows;
      LinkInTurn<kWithHits>(parts.first<kInterleaved>(), 0, done);
    }
    for (Part& part : parts) {
      LinkInTurn<kWithHits>(std::span<Part, 1>(&part, 1), done, part.rows);
    }
  }

  // `begin` and `end` count from the first row of each part.
  template <bool kWithHits, size_t kParts>
  void LinkInTurn(std::span<Part, kParts> parts, size_t begin,
                  size_t end) const {
    const uint8_t* const bytes = rows_.bytes.data();
    uint32_t* const links = out_.links_.data();
    const uint8_t rarest = rarest_;
    for (size_t i = begin; i < end; ++i) {
#pragma GCC unroll 4
      for (Part& part : parts) {
        const size_t row = part.first_row + i;
        const uint8_t first = bytes[row];
        if (first == rarest && IsEndRow(row)) [[unlikely]] {
          links[row] = rows_.bytes.size();
          continue;
        }
        const uint32_t middle = part.by_byte[first]++;
        const uint8_t second = bytes[middle];
        // There are more streams here than the CPU can follow by itself.
        __builtin_prefetch(bytes + middle + kLookAhead);
        uint32_t link;
        if (second == rarest && IsEndRow(middle)) [[unlikely]] {
          link = middle | kOneStep;
        } else {
          link = part.by_pair[first][second]++;
        }
        if constexpr (kWithHits) {
          link |= (out_.hits_->Has(row) + 2U * out_.hits_->Has(middle))
                  << kHitShift;
        }
        links[row] = link;
      }
    }
  }

  const Pages& pages_;
  RowBytes rows_;
  Links& out_;
  std::vector<uint8_t> alphabet_;
  uint8_t rarest_;           // It stands for the end marker too.
  std::vector<Part> parts_;  // And one for the end of the last.
};

absl::StatusOr<Links> Links::Decode(const Pages& pages, const Marks* hits,
                                    int threads) {
  ASSIGN_OR_RETURN(RowBytes rows, DecodeRowBytes(pages, threads));
  Links links;
  links.body_ = &pages.body();
  links.hits_ = hits;
  RETURN_IF_ERROR(Builder(pages, std::move(rows), links).Build(threads));
  return links;
}

}  // namespace tally
