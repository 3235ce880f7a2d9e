#include "lib/search/questions/aggregate.h"

#include <algorithm>
#include <functional>
#include <map>
#include <string>
#include <utility>

#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/boundaries.h"
#include "lib/search/questions/tasks.h"

namespace tally {
namespace {

// Hands texts to an aggregator in batches, so that it pays its set-up seldom.
class TextBatch {
 public:
  TextBatch(Aggregator& aggregator, uint64_t memory)
      : aggregator_(aggregator),
        most_bytes_(std::min<uint64_t>(memory / 16, 16 << 20)) {}

  absl::Status Add(std::string_view bytes, Weight weight) {
    if (bytes.size() >= most_bytes_) {
      const WeightedText text = {bytes, weight};
      return aggregator_.AddTexts({&text, 1});
    }
    bytes_.append(bytes);
    ends_.emplace_back(bytes_.size(), weight);
    const uint64_t held = bytes_.size() + ends_.size() * sizeof(WeightedText);
    return held < most_bytes_ ? absl::OkStatus() : Flush();
  }

  absl::Status Flush() {
    if (ends_.empty()) return absl::OkStatus();
    std::vector<WeightedText> texts;
    size_t begin = 0;
    for (const auto& [end, weight] : ends_) {
      texts.push_back(
          {std::string_view(bytes_).substr(begin, end - begin), weight});
      begin = end;
    }
    absl::Status status = aggregator_.AddTexts(texts);
    bytes_.clear();
    ends_.clear();
    return status;
  }

 private:
  Aggregator& aggregator_;
  const uint64_t most_bytes_;
  std::string bytes_;
  std::vector<std::pair<size_t, Weight>> ends_;
};

// The weight that most of a segment's bytes have.
Weight CommonestWeight(std::span<const Piece> pieces,
                       std::span<const Weight> weights) {
  std::map<Weight, uint64_t> bytes;
  for (size_t i = 0; i < pieces.size(); ++i) {
    bytes[weights[i]] += pieces[i].length;
  }
  return std::ranges::max_element(
             bytes, {}, [](const auto& entry) { return entry.second; })
      ->first;
}

// Gives an aggregator the terms of one segment.
class SegmentAggregation {
 public:
  SegmentAggregation(Aggregator& aggregator, const StringBounds& bounds,
                     const SegmentTask& task)
      : aggregator_(aggregator),
        bounds_(bounds),
        task_(task),
        segment_(*task.segment) {}

  absl::Status Run() {
    const std::optional<Weight> uniform = task_.entry.uniform_weight();
    WeightedTrie trie = {task_.segment, uniform.value_or(0), task_.options};
    std::optional<Aggregator::Matches> matches;
    if (segment_.index() != nullptr) {
      if (!uniform) {
        ASSIGN_OR_RETURN(pieces_, segment_.Pieces());
        trie.weight = CommonestWeight(pieces_, task_.entry.Weights());
      }
      segment_.LimitPageCache(task_.options.memory / 2);
      ASSIGN_OR_RETURN(matches, aggregator_.AddTrie(trie));
    }
    if (matches) {
      RETURN_IF_ERROR(AddCrossing(matches->crossing, trie.weight));
      matches->counted.Add(matches->crossing);
      if (uniform || matches->counted.rows() == 0) return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(pieces_, segment_.Pieces());
    residual_weights_ = task_.entry.Weights();
    if (!matches) return AddSlices(ResidualPieces());
    for (Weight& weight : residual_weights_) weight -= trie.weight;
    return AddResiduals(matches->counted);
  }

 private:
  // The strings that run past a newline are those of the lines joined, less
  // those of each line alone.
  absl::Status AddCrossing(const LineHits& hits, Weight weight) {
    if (hits.nodes.empty() || weight == 0) return absl::OkStatus();
    ASSIGN_OR_RETURN(
        const std::vector<Excerpt> excerpts,
        segment_.FindLines(hits.nodes, hits.around, task_.options));
    TextBatch batch(aggregator_, task_.options.memory);
    for (const Excerpt& excerpt : excerpts) {
      RETURN_IF_ERROR(batch.Add(excerpt.text, weight));
      for (std::string_view rest = excerpt.text; !rest.empty();) {
        const size_t size = std::min(rest.find('\n'), rest.size() - 1) + 1;
        RETURN_IF_ERROR(batch.Add(rest.substr(0, size), -weight));
        rest.remove_prefix(size);
      }
    }
    return batch.Flush();
  }

  // Reads the pieces with a residual weight, or only around their matches.
  absl::Status AddResiduals(const LineHits& matches) {
    const std::vector<Slice> whole = ResidualPieces();
    uint64_t bytes = 0;
    for (const Slice& slice : whole) bytes += slice.length;
    const double reading = LeastReadCost(segment_, bytes);
    if (segment_.index()->of_lines()) {
      return reading <= LinesCost(segment_, matches, task_.options.memory)
                 ? AddSlices(whole)
                 : AddResidualLines(matches);
    }
    const uint64_t hits = matches.rows();
    const double share = static_cast<double>(bytes) / segment_.text_bytes();
    const double locating =
        LeastLocateCost(segment_, hits) * (1 + share) +
        LeastReadCost(segment_, hits * share * bounds_.max_length());
    if (!CanLocate(hits, task_.options) || reading <= locating) {
      return AddSlices(whole);
    }
    ASSIGN_OR_RETURN(std::vector<Position> ends,
                     segment_.Locate(matches.nodes, task_.options));
    std::erase_if(
        ends, [&](Position end) { return residual_weights_[end.piece] == 0; });
    return AddSlices(SlicesAround(ends, pieces_, bounds_));
  }

  absl::Status AddResidualLines(const LineHits& hits) {
    ASSIGN_OR_RETURN(
        std::vector<Excerpt> excerpts,
        segment_.FindLines(hits.nodes, hits.around, task_.options));
    TextBatch batch(aggregator_, task_.options.memory);
    for (Excerpt& excerpt : excerpts) {
      const Weight weight = residual_weights_[excerpt.piece];
      if (weight == 0) continue;
      if (bounds_.leading_newline) excerpt.text.insert(0, "\n");
      RETURN_IF_ERROR(batch.Add(excerpt.text, weight));
    }
    return batch.Flush();
  }

  std::vector<Slice> ResidualPieces() const {
    std::vector<Slice> slices = WholePieces(pieces_);
    std::erase_if(slices, [&](const Slice& slice) {
      return residual_weights_[slice.piece] == 0;
    });
    return slices;
  }

  absl::Status AddSlices(std::span<const Slice> slices) {
    TextBatch batch(aggregator_, task_.options.memory);
    RETURN_IF_ERROR(VisitSlices(
        segment_, slices, bounds_, task_.options,
        [&](size_t i, std::string_view text, Weight weight) {
          return batch.Add(text, weight * residual_weights_[slices[i].piece]);
        }));
    return batch.Flush();
  }

  Aggregator& aggregator_;
  const StringBounds& bounds_;
  const SegmentTask& task_;
  const Segment& segment_;
  std::span<const Piece> pieces_;
  // Each piece's weight, less the weight at which the trie was added.
  std::vector<Weight> residual_weights_;
};

absl::Status AggregateBoundaries(Aggregator& aggregator,
                                 const StringBounds& bounds,
                                 const Archive& archive,
                                 const Resources& resources) {
  ASSIGN_OR_RETURN(const std::vector<Member> irregular,
                   archive.catalog().Irregular());
  TextBatch batch(aggregator, resources.memory);
  RETURN_IF_ERROR(
      VisitBoundaries(archive, irregular, bounds, resources,
                      [&](size_t, std::string_view text, Weight weight) {
                        return batch.Add(text, weight);
                      }));
  return batch.Flush();
}

}  // namespace

void StringBounds::Include(std::string_view pattern) {
  if (pattern.empty()) return;
  longest_pattern = std::max<uint32_t>(longest_pattern, pattern.size());
  holds_nul |= pattern.find('\0') != std::string_view::npos;
  if (longest_extension == 0) pattern.remove_suffix(1);
  spans_lines |=
      pattern.find('\n', leading_newline ? 1 : 0) != std::string_view::npos;
}

absl::Status Aggregate(Aggregator& aggregator, const StringBounds& bounds,
                       const ArchiveList& archives,
                       const Resources& resources) {
  RETURN_IF_ERROR(
      ForEachSegment(archives, resources, [&](const SegmentTask& task) {
        return SegmentAggregation(aggregator, bounds, task).Run();
      }));
  if (archives.part.index > 0) return absl::OkStatus();  // The first has these.
  return ForEachArchive(
      archives, resources,
      [&](size_t, const Archive& archive, const Resources& share) {
        return AggregateBoundaries(aggregator, bounds, archive, share);
      });
}

}  // namespace tally
