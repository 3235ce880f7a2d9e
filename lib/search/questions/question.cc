#include "lib/search/questions/question.h"

#include <algorithm>
#include <map>
#include <string>

#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/seams.h"
#include "lib/store/read/segment_tasks.h"

namespace tally {
namespace {

// Hands texts to a question in batches, so that it pays its set-up seldom.
class TextBatch {
 public:
  explicit TextBatch(Question& question) : question_(question) {}

  absl::Status Add(std::string_view bytes, Weight weight) {
    bytes_.append(bytes);
    ends_.emplace_back(bytes_.size(), weight);
    return bytes_.size() < kBatchBytes ? absl::OkStatus() : Flush();
  }

  absl::Status Flush() {
    if (ends_.empty()) return absl::OkStatus();
    std::vector<WeightedText> terms;
    size_t begin = 0;
    for (const auto& [end, weight] : ends_) {
      terms.push_back(
          {std::string_view(bytes_).substr(begin, end - begin), weight});
      begin = end;
    }
    absl::Status status = question_.AddTexts(terms);
    bytes_.clear();
    ends_.clear();
    return status;
  }

 private:
  static constexpr size_t kBatchBytes = 1 << 20;

  Question& question_;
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

// The terms of one segment.
class SegmentTerms {
 public:
  SegmentTerms(Question& question, const Scope& scope, WeightedTrie term)
      : question_(question),
        scope_(scope),
        term_(std::move(term)),
        segment_(*term_.segment) {}

  absl::Status Add(const format::SegmentEntry& entry) {
    const std::optional<Weight> uniform = entry.uniform_weight();
    std::optional<Question::Anchors> anchors;
    if (segment_.index() != nullptr) {
      if (uniform) {
        term_.weight = *uniform;
      } else {
        ASSIGN_OR_RETURN(pieces_, segment_.Pieces());
        term_.weight = CommonestWeight(pieces_, entry.Weights());
      }
      ASSIGN_OR_RETURN(anchors, question_.AddTrie(term_));
      if (anchors && (uniform || RowCount(*anchors) == 0)) {
        return absl::OkStatus();
      }
    }
    ASSIGN_OR_RETURN(pieces_, segment_.Pieces());
    owed_ = entry.Weights();
    if (!anchors) return AddSlices(OwedPieces());
    for (Weight& weight : owed_) weight -= term_.weight;
    return AddCorrections(*anchors);
  }

 private:
  absl::Status AddCorrections(const Question::Anchors& anchors) {
    const std::vector<Slice> whole = OwedPieces();
    uint64_t bytes = 0;
    for (const Slice& slice : whole) bytes += slice.length;
    const uint64_t hits = RowCount(anchors);
    const double share = static_cast<double>(bytes) / segment_.text_bytes();
    const double locating =
        LeastLocateCost(segment_, hits) * (1 + share) +
        LeastReadCost(segment_, hits * share * scope_.reach());
    if (LeastReadCost(segment_, bytes) <= locating) return AddSlices(whole);
    ASSIGN_OR_RETURN(const std::vector<Position> ends,
                     segment_.Locate(anchors, {.threads = term_.threads}));
    return AddSlices(WindowsRound(ends));
  }

  std::vector<Slice> OwedPieces() const {
    std::vector<Slice> slices;
    for (uint32_t piece = 0; piece < owed_.size(); ++piece) {
      if (owed_[piece] != 0)
        slices.push_back({piece, 0, pieces_[piece].length});
    }
    return slices;
  }

  // Disjoint, so that each string in the scope lies in just one.
  std::vector<Slice> WindowsRound(std::span<const Position> ends) const {
    std::vector<Slice> windows;
    for (const auto [piece, offset] : ends) {
      if (owed_[piece] == 0) continue;
      const uint32_t begin = offset - std::min(offset, scope_.longest_anchor);
      const uint32_t end =
          std::min(offset + scope_.most_after_anchor, pieces_[piece].length);
      if (!windows.empty() && windows.back().piece == piece &&
          begin <= windows.back().offset + windows.back().length) {
        windows.back().length = end - windows.back().offset;
      } else if (begin < end) {
        windows.push_back({piece, begin, end - begin});
      }
    }
    return windows;
  }

  absl::Status AddSlices(std::span<const Slice> slices) {
    if (slices.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const Texts texts,
                     segment_.Read(slices, {.threads = term_.threads}));
    std::vector<WeightedText> terms;
    TextBatch starts(question_);
    for (size_t i = 0; i < slices.size(); ++i) {
      terms.push_back({texts.views[i], owed_[slices[i].piece]});
      if (!scope_.leading_newline || slices[i].offset > 0) continue;
      RETURN_IF_ERROR(VisitJoin(
          "\n", texts.views[i].substr(0, scope_.reach() - 1),
          terms.back().weight, std::bind_front(&TextBatch::Add, &starts)));
    }
    RETURN_IF_ERROR(starts.Flush());
    return question_.AddTexts(terms);
  }

  Question& question_;
  const Scope& scope_;
  WeightedTrie term_;
  const Segment& segment_;
  std::span<const Piece> pieces_;
  std::vector<Weight> owed_;  // What the trie left out of each piece's weight.
};

absl::Status AskOne(Question& question, const Scope& scope,
                    const Archive& archive, const Resources& resources) {
  RETURN_IF_ERROR(ForEachSegment(
      archive, resources,
      [&](const format::SegmentEntry& entry, int threads) -> absl::Status {
        ASSIGN_OR_RETURN(auto segment, archive.OpenSegment(entry.id));
        return SegmentTerms(
                   question, scope,
                   {&archive, entry.id, std::move(segment), 0, threads})
            .Add(entry);
      }));
  ASSIGN_OR_RETURN(const std::vector<Member> irregular,
                   archive.catalog().Irregular());
  TextBatch seams(question);
  RETURN_IF_ERROR(
      VisitSeams(archive, irregular, scope, resources,
                 [&](size_t, std::string_view bytes, Weight weight) {
                   return seams.Add(bytes, weight);
                 }));
  return seams.Flush();
}

}  // namespace

void Scope::Include(std::string_view anchor) {
  if (anchor.empty()) return;
  longest_anchor = std::max<uint32_t>(longest_anchor, anchor.size());
  holds_nul |= anchor.find('\0') != std::string_view::npos;
  if (most_after_anchor == 0) anchor.remove_suffix(1);
  spans_lines |=
      anchor.find('\n', leading_newline ? 1 : 0) != std::string_view::npos;
}

absl::Status Ask(Question& question, const Scope& scope, Archives archives,
                 const Resources& resources) {
  for (const Archive* archive : archives) {
    RETURN_IF_ERROR(AskOne(question, scope, *archive, resources));
  }
  return absl::OkStatus();
}

}  // namespace tally
