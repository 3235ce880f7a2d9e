#include "lib/index/segment/bwt/links.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "format/bytes.h"
#include "format/limits.h"
#include "format/page_kernels.h"
#include "lib/index/segment/bwt/plain_bwt.h"
#include "lib/support/base/count_bytes.h"
#include "lib/support/base/parallel.h"

namespace tally {

class Links::Builder {
 public:
  Builder(const Pages& pages, PlainBwt rows, Links& out)
      : pages_(pages), rows_(std::move(rows)), out_(out) {
    const ByteCounts& counts = pages.body().head().byte_counts;
    for (uint32_t byte = 0; byte < counts.size(); ++byte) {
      if (counts[byte] > 0) alphabet_.push_back(byte);
    }
    rarest_ = std::ranges::min_element(counts) - counts.begin();
    for (const uint32_t row : rows_.end_rows) rows_.bytes[row] = rarest_;
  }

  absl::Status Build(int threads) {
    const uint32_t rows = pages_.row_count();
    const uint32_t parts_each =
        rows < kFewestRowsToInterleave ? 1 : kInterleaved;
    for (const uint8_t byte : alphabet_) {
      ASSIGN_OR_RETURN(bases_[byte], pages_.LfBases(byte));
    }
    Split(threads * parts_each);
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
  static_assert(3 * format::kMaxSegmentBytes + format::kMaxSegmentPieces <
                kRowMask);

  // Within a run, each link waits for the counter that the last one raised. So
  // a thread works on several distant parts in turn.
  static constexpr uint32_t kInterleaved = 4;
  static constexpr uint32_t kFewestRowsToInterleave = 1 << 17;
  // There are more streams of bytes than the CPU can follow by itself.
  static constexpr uint32_t kLookAhead = 128;
  static constexpr uint32_t kRunRows = 8;
  static_assert(kRunRows <= PlainBwt::kSlack);

  // The loops keep these in registers. Members they would load again after
  // every store.
  struct Arrays {
    const uint8_t* bytes;
    uint32_t* links;
    uint8_t rarest;
  };

  struct Part {
    uint32_t rows_left() const { return end - row; }

    uint32_t row = 0;  // The next to be linked.
    uint32_t end = 0;
    // The row that the next row followed by some byte leads to in one step,
    std::array<uint32_t, 256> by_byte{};
    // and, by two bytes, in two. Only the alphabet's entries are ever touched.
    Buffer<std::array<uint32_t, 256>> by_pair;
  };

  void Split(uint32_t count) {
    const std::vector<uint32_t>& first_rows = pages_.directory().first_rows;
    parts_.resize(count + 1);
    for (uint32_t i = 0, page = 0; i <= count; ++i) {
      while (WorkBefore(page) < WorkBefore(pages_.count()) * i / count) ++page;
      parts_[i].row = first_rows[page];
      if (i > 0) parts_[i - 1].end = first_rows[page];
      for (const uint8_t byte : alphabet_) {
        parts_[i].by_byte[byte] = bases_[byte][page];
      }
    }
  }

  // A page's size tells roughly how many runs it has.
  uint64_t WorkBefore(uint32_t page) const {
    const format::Directory& directory = pages_.directory();
    return directory.first_rows[page] / (2 * kRunRows) +
           (directory.offsets[page] - directory.offsets[0]);
  }

  // Whole pages are counted in the directory.
  std::array<uint32_t, 256> CountFollowing(uint32_t begin, uint32_t end) const {
    if (begin == end) return {};
    const std::vector<uint32_t>& first_rows = pages_.directory().first_rows;
    const uint32_t first = pages_.Holding(begin) + 1;
    const uint32_t last = pages_.Holding(end);
    if (first >= last) return CountOneByOne(begin, end);
    std::array<uint32_t, 256> counts = CountOneByOne(begin, first_rows[first]);
    const auto rest = CountOneByOne(first_rows[last], end);
    for (const uint8_t byte : alphabet_) {
      counts[byte] += bases_[byte][last] - bases_[byte][first] + rest[byte];
    }
    return counts;
  }

  std::array<uint32_t, 256> CountOneByOne(uint32_t begin, uint32_t end) const {
    const auto* const bytes = reinterpret_cast<const char*>(rows_.bytes.data());
    std::array<uint32_t, 256> counts;
    std::ranges::copy(CountBytes({bytes + begin, end - begin}), counts.begin());
    counts[rarest_] -= std::ranges::lower_bound(rows_.end_rows, end) -
                       std::ranges::lower_bound(rows_.end_rows, begin);
    return counts;
  }

  bool EndsString(uint8_t byte) const {
    return pages_.RowsEndingWith(byte).begin == pages_.row_count();
  }

  void CountPairs(Part& part, const Part& next) const {
    part.by_pair = Buffer<std::array<uint32_t, 256>>(alphabet_.back() + 1);
    for (const uint8_t byte : alphabet_) {
      if (EndsString(byte)) {
        part.by_pair[byte] = {};
        part.by_pair[byte][byte] = next.by_byte[byte] - part.by_byte[byte];
      } else {
        part.by_pair[byte] =
            CountFollowing(part.by_byte[byte], next.by_byte[byte]);
      }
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
    uint32_t row = pages_.body().head().string_count();
    const auto place_pairs_ending_with = [&](uint8_t last) {
      for (const uint8_t previous : alphabet_) {
        for (Part& part : std::span(parts_).first(parts_.size() - 1)) {
          row += std::exchange(part.by_pair[previous][last], row);
        }
        end_range(row, last << 8 | previous);
      }
    };
    const std::array<uint32_t, 256> first_bytes = CountFollowing(0, row);
    end_range(row, 0);
    for (const uint8_t last : alphabet_) {
      if (EndsString(last)) continue;
      row += first_bytes[last];
      end_range(row, last << 8);
      place_pairs_ending_with(last);
    }
    end_range(++row, 0);  // The sink.
    for (const uint8_t last : alphabet_) {
      if (EndsString(last)) place_pairs_ending_with(last);
    }
    out_.ranges_ = RowRanges(std::move(starts));
  }

  [[gnu::noinline]] bool IsEndRow(uint32_t row) const {
    return std::ranges::binary_search(rows_.end_rows, row);
  }

  // Links one row, and returns 1.
  template <bool kWithHits>
  [[gnu::always_inline]] uint32_t LinkRow(Arrays arrays, Part& part,
                                          size_t row) const {
    const uint8_t first = arrays.bytes[row];
    if (first == arrays.rarest && IsEndRow(row)) [[unlikely]] {
      arrays.links[row] = pages_.row_count();
      return 1;
    }
    const uint32_t middle = part.by_byte[first]++;
    const uint8_t second = arrays.bytes[middle];
    __builtin_prefetch(arrays.bytes + middle + kLookAhead);
    uint32_t link;
    if (second == arrays.rarest && IsEndRow(middle)) [[unlikely]] {
      link = middle | kOneStep;
    } else {
      link = part.by_pair[first][second]++;
    }
    if constexpr (kWithHits) link |= HitFlags(row, middle);
    arrays.links[row] = link;
    return 1;
  }

  // Rows that are followed by the same two bytes lead to consecutive rows.
  // Links up to kRunRows such rows, with no branch on how many, which it
  // returns. It may scribble on the links of the rest.
  template <bool kWithHits>
  [[gnu::always_inline]] uint32_t LinkRun(Arrays arrays, Part& part,
                                          size_t row) const {
    const uint8_t first = arrays.bytes[row];
    const uint32_t middle = part.by_byte[first];
    const uint8_t second = arrays.bytes[middle];
    if (first == arrays.rarest || second == arrays.rarest ||
        (kWithHits && (out_.hits_->HasAnyNear(row) ||
                       out_.hits_->HasAnyNear(middle)))) [[unlikely]] {
      return LinkRow<kWithHits>(arrays, part, row);
    }
    __builtin_prefetch(arrays.bytes + middle + kLookAhead);
    constexpr uint64_t kEachByte = 0x0101010101010101;
    const uint64_t unlike =
        (format::Load<uint64_t>(arrays.bytes + row) ^ first * kEachByte) |
        (format::Load<uint64_t>(arrays.bytes + middle) ^ second * kEachByte);
    const uint32_t rows = std::countr_zero(unlike) / 8;
    const uint32_t link = part.by_pair[first][second];
    part.by_byte[first] = middle + rows;
    part.by_pair[first][second] = link + rows;
    using Run = uint32_t __attribute__((vector_size(4 * kRunRows)));
    const Run links = Run{0, 1, 2, 3, 4, 5, 6, 7} + link;
    std::memcpy(arrays.links + row, &links, sizeof links);
    return rows;
  }

  uint32_t HitFlags(uint32_t row, uint32_t middle) const {
    return (out_.hits_->Has(row) + 2U * out_.hits_->Has(middle)) << kHitShift;
  }

  // Goes on until one of the parts has fewer than kRunRows rows left.
  template <bool kWithHits, size_t kParts>
  void LinkInTurn(std::span<Part, kParts> parts) const {
    const Arrays arrays = Here();
    while (
        const uint32_t turns =
            std::ranges::min_element(parts, {}, &Part::rows_left)->rows_left() /
            kRunRows) {
      std::array<size_t, kParts> rows;
      for (size_t i = 0; i < kParts; ++i) rows[i] = parts[i].row;
      for (uint32_t turn = 0; turn < turns; ++turn) {
#pragma GCC unroll 8
        for (size_t i = 0; i < kParts; ++i) {
          rows[i] += LinkRun<kWithHits>(arrays, parts[i], rows[i]);
        }
      }
      for (size_t i = 0; i < kParts; ++i) parts[i].row = rows[i];
    }
  }

  template <bool kWithHits>
  void Link(std::span<Part> parts) const {
    format::WithActiveIsa([&] {
      if (parts.size() == kInterleaved) {
        LinkInTurn<kWithHits>(parts.first<kInterleaved>());
      }
      for (Part& part : parts) {
        LinkInTurn<kWithHits>(std::span<Part, 1>(&part, 1));
        while (part.rows_left() > 0) {
          part.row += LinkRow<kWithHits>(Here(), part, part.row);
        }
      }
    });
  }

  Arrays Here() const {
    return {rows_.bytes.data(), out_.links_.data(), rarest_};
  }

  const Pages& pages_;
  PlainBwt rows_;
  Links& out_;
  std::vector<uint8_t> alphabet_;
  std::array<const uint32_t*, 256> bases_{};
  uint8_t rarest_;           // It stands for the end marker too.
  std::vector<Part> parts_;  // And one for the end of the last.
};

absl::StatusOr<Links> Links::Decode(const Pages& pages, const BitSet* hits,
                                    int threads) {
  ASSIGN_OR_RETURN(PlainBwt rows, DecodeRows(pages, threads));
  return Build(pages, std::move(rows), hits, threads);
}

absl::StatusOr<PlainBwt> Links::DecodeRows(const Pages& pages, int threads) {
  // A line trie's rows beyond the last get newlines as their symbols, so that
  // no link needs a test for the end of a line.
  const uint32_t newlines =
      std::max(pages.RowsEndingWith('\n').end, pages.row_count()) -
      pages.row_count();
  ASSIGN_OR_RETURN(PlainBwt rows, DecodeBwt(pages, threads, newlines));
  std::fill_n(rows.bytes.end(), newlines, '\n');
  return rows;
}

absl::StatusOr<Links> Links::Build(const Pages& pages, PlainBwt rows,
                                   const BitSet* hits, int threads) {
  Links links;
  links.hits_ = hits;
  RETURN_IF_ERROR(Builder(pages, std::move(rows), links).Build(threads));
  return links;
}

}  // namespace tally
