#include "tools/papers/hunt/matrix_sums.h"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <map>
#include <optional>

namespace tally::lab {
namespace {

// A table's grain is a mask of the leading bits that it keeps of each byte. Its
// cells are patterns under that mask.
using Grain = uint64_t;

// Gives the count of a corner, which lies between the bounds; or fails.
using CornerSource = std::function<std::optional<uint32_t>(
    Grain grain, uint64_t cell, uint32_t least, uint32_t most)>;

uint32_t CountOfCell(const PatternCounts& table, uint64_t cell) {
  const auto found =
      std::lower_bound(table.begin(), table.end(), PatternCount{cell, 0});
  return found != table.end() && found->pattern == cell ? found->count : 0;
}

PatternCounts Coarsen(PatternCounts counts, Grain grain) {
  for (PatternCount& entry : counts) entry.pattern &= grain;
  std::sort(counts.begin(), counts.end());
  PatternCounts table;
  for (const auto& [cell, count] : counts) {
    if (table.empty() || table.back().pattern != cell) table.push_back({cell});
    table.back().count += count;
  }
  return table;
}

// The grains in ascending order, so that each follows all coarser ones.
Grain NextGrain(Grain grain) {
  int shift = 0;
  for (; (grain >> shift & 0xff) == 0xff; shift += 8) grain ^= 0xffULL << shift;
  return grain | (0x80 | (grain >> shift & 0xff) >> 1) << shift;
}

class MatrixWalk {
 public:
  MatrixWalk(int dimensions, CornerSource corner)
      : dimensions_(dimensions), corner_(std::move(corner)) {}

  // The finest table, or nothing if a corner fails or the sums disagree.
  std::optional<PatternCounts> Run(uint32_t total) {
    if (total == 0) return PatternCounts();
    const Grain finest = (uint64_t{1} << 8 * dimensions_) - 1;
    tables_[0] = {{0, total}};
    for (Grain grain = 0; grain != finest;) {
      grain = NextGrain(grain);
      if (!Refine(grain)) return std::nullopt;
    }
    return std::move(tables_[finest]);
  }

 private:
  // A part of a cell holds `base` plus or minus the corner.
  struct Part {
    uint64_t cell = 0;
    int64_t base = 0;
  };

  static bool GrowsWithCorner(size_t part) {
    return std::popcount(part) % 2 == 0;
  }

  bool Refine(Grain grain) {
    halved_.clear();
    Grain coarse = grain;
    for (int shift = 0; grain >> shift != 0; shift += 8) {
      const uint64_t kept = grain & 0xffULL << shift;
      if (kept == 0) continue;
      const uint64_t bit = uint64_t{1} << std::countr_zero(kept);
      halved_.emplace_back(bit, &tables_[grain ^ bit]);
      coarse ^= bit;
    }
    PatternCounts& table = tables_[grain];
    for (const PatternCount& whole : tables_[coarse]) {
      if (!Divide(grain, whole, table)) return false;
    }
    std::sort(table.begin(), table.end());
    // A table is last used by the one that is finer in every dimension.
    if (halved_.size() == dimensions_) tables_[coarse] = PatternCounts();
    return true;
  }

  bool Divide(Grain grain, PatternCount whole, PatternCounts& table) {
    std::array<Part, 1 << kMaxMatrixDimensions> parts = {Part{whole.pattern}};
    const size_t count = size_t{1} << halved_.size();
    int64_t least = 0;
    int64_t most = whole.count;
    for (size_t i = 1; i < count; ++i) {
      const auto& [bit, sums] = halved_[std::countr_zero(i)];
      const Part& twin = parts[i & (i - 1)];
      parts[i] = {twin.cell | bit, CountOfCell(*sums, twin.cell) - twin.base};
      if (GrowsWithCorner(i)) {
        least = std::max(least, -parts[i].base);
      } else {
        most = std::min(most, parts[i].base);
      }
    }
    if (least > most) return false;
    const std::optional<uint32_t> corner =
        least == most ? least : corner_(grain, whole.pattern, least, most);
    if (!corner) return false;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t sum = GrowsWithCorner(i) ? parts[i].base + *corner
                                              : parts[i].base - *corner;
      if (sum > 0) table.push_back({parts[i].cell, sum});
    }
    return true;
  }

  size_t dimensions_;
  CornerSource corner_;
  std::map<Grain, PatternCounts> tables_;
  // For each dimension being halved: its new bit, and the table without it.
  std::vector<std::pair<uint64_t, const PatternCounts*>> halved_;
};

}  // namespace

void WriteMatrixSums(const PatternCounts& counts, int dimensions,
                     BitWriter& out) {
  Grain held = 0;
  PatternCounts table = Coarsen(counts, held);
  const uint32_t total = CountOfCell(table, 0);
  MatrixWalk(dimensions, [&](Grain grain, uint64_t cell, uint32_t least,
                             uint32_t most) {
    if (grain != held) table = Coarsen(counts, held = grain);
    const uint32_t corner = CountOfCell(table, cell);
    out.WriteBetween(corner, least, most);
    return corner;
  }).Run(total);
}

PatternCounts ReadMatrixSums(BitReader& in, int dimensions, uint32_t total) {
  std::optional<PatternCounts> counts =
      MatrixWalk(dimensions, [&](Grain, uint64_t, uint32_t least,
                                 uint32_t most) {
        const auto corner = static_cast<uint32_t>(in.ReadBetween(least, most));
        return in.ok() ? std::optional(corner) : std::nullopt;
      }).Run(total);
  if (counts) return *std::move(counts);
  in.Fail();
  return {};
}

}  // namespace tally::lab
