#include "lib/search/questions/line_joiner.h"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "lib/index/segment/encode.h"
#include "lib/index/segment/least_costs.h"
#include "lib/search/questions/boundaries.h"
#include "lib/search/questions/tasks.h"
#include "lib/support/io/memory_records.h"

namespace tally {
namespace {

// Enough to decode a whole segment of the usual size.
constexpr uint64_t kJoinWorkerMemory = 512 << 20;
// In nanoseconds: half of what recoding takes for each byte, and what keeping
// an occurrence takes.
constexpr double kPatiencePerByte = 30;
constexpr double kKeepCost = 100;
// So that a small segment is not sorted for the sake of a few lines.
constexpr double kLeastPatience = 200'000;
constexpr uint64_t kMostKeptAtOnce = 1 << 30;

// Codes texts as piece tries, each of which can be sorted within some memory.
class PieceTrieBuilder {
 public:
  PieceTrieBuilder(Weight weight, uint64_t memory, std::vector<TrieTerm>& tries)
      : weight_(weight),
        most_bytes_(std::min<uint64_t>(BatchBytesWithin(memory),
                                       Layout().segment_bytes)),
        tries_(tries) {}

  absl::Status Add(std::string_view text) {
    if (text.empty()) return absl::OkStatus();
    if (text_.size() + text.size() > most_bytes_ ||
        pieces_.size() == Layout().segment_pieces) {
      RETURN_IF_ERROR(Flush());
    }
    text_.append(text);
    pieces_.push_back(Piece::Of(text));
    return absl::OkStatus();
  }

  absl::Status Flush() {
    if (pieces_.empty()) return absl::OkStatus();
    std::vector<uint32_t> lengths(pieces_.size());
    std::ranges::transform(pieces_, lengths.begin(), &Piece::length);
    Buffer<char> text(text_.size());
    std::ranges::copy(std::exchange(text_, {}), text.data());
    Rows rows =
        SortRows(std::move(text), std::move(lengths), format::kMaxStrideShift);
    ASSIGN_OR_RETURN(auto segment, Segment::Open(MemoryRecords(EncodeRows(
                                       std::move(rows), pieces_, "", {}))));
    tries_.push_back({.weight = weight_, .segment = std::move(segment)});
    pieces_.clear();
    return absl::OkStatus();
  }

 private:
  const Weight weight_;
  const uint64_t most_bytes_;
  std::vector<TrieTerm>& tries_;
  std::string text_;
  std::vector<Piece> pieces_;
};

absl::Status VisitAllText(const Segment& segment, const JoinContext& context,
                          const IndexedTextVisitor& visit) {
  ASSIGN_OR_RETURN(const auto pieces, segment.Pieces());
  return VisitSlices(
      segment, WholePieces(pieces), context.bounds, context.options,
      [&](size_t i, std::string_view text, Weight sign) -> absl::Status {
        RETURN_IF_ERROR(context.progress.Advance(0));
        return visit(i, text, sign);
      });
}

}  // namespace

JoinContext::JoinContext(const StringBounds& string_bounds,
                         std::span<const std::string> stops,
                         const Resources& resources)
    : bounds(string_bounds),
      delimiters(stops),
      progress(resources.progress),
      workers(resources.Workers(kJoinWorkerMemory)),
      options{.memory = ReadingMemory(resources, workers.size())},
      room(resources.memory / 4) {}

LineJoiner::LineJoiner(const WeightedTrie& trie, JoinContext& context,
                       size_t number)
    : segment_(trie.segment),
      weight_(trie.weight),
      context_(context),
      mutex_(context.workers[number % context.workers.size()]),
      time_left_(kLeastPatience + segment_->text_bytes() * kPatiencePerByte) {}

absl::StatusOr<std::vector<TermNode>> LineJoiner::Find(std::string_view string,
                                                       size_t depth,
                                                       LineHits hits) {
  const std::lock_guard lock(mutex_);
  if (recoded_.empty()) {
    ASSIGN_OR_RETURN(auto found, FindInText(string, depth, std::move(hits)));
    if (found) return *std::move(found);
    RETURN_IF_ERROR(Recode());
  }
  std::vector<TermNode> nodes;
  for (TrieTerm& term : recoded_) {
    const Trie& trie = *term.segment->index();
    ASSIGN_OR_RETURN(const Node node, trie.Descend(trie.Root(), string));
    if (!node.empty()) nodes.push_back({&term, node});
  }
  return nodes;
}

absl::StatusOr<std::optional<std::vector<TermNode>>> LineJoiner::FindInText(
    std::string_view string, size_t depth, LineHits hits) {
  const int64_t room = std::min<int64_t>(context_.room, kMostKeptAtOnce);
  if (time_left_ <= 0 || room <= 0) return std::nullopt;
  const size_t wanted = context_.bounds.longest_extension - depth;
  if (hits.rows() * sizeof(uint32_t) > static_cast<uint64_t>(room))
    return std::nullopt;
  std::map<Weight, TextTrie> kept;
  bool fits = true;
  const auto keep = [&](size_t, std::string_view text, Weight sign) {
    fits = fits && kept[sign].Add(text, string, wanted, room);
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(auto excerpts,
                   FindEnoughLines(string, wanted, std::move(hits)));
  if (excerpts) {
    for (Excerpt& excerpt : *excerpts) {
      if (context_.bounds.leading_newline) excerpt.text.insert(0, "\n");
      RETURN_IF_ERROR(keep(0, excerpt.text, 1));
    }
  } else {
    time_left_ -= ScanCost(*segment_);
    RETURN_IF_ERROR(VisitAllText(*segment_, context_, keep));
  }
  if (!fits) return std::nullopt;
  std::vector<TermNode> nodes;
  for (auto& [sign, texts] : kept) {
    const Node root = texts.Root();
    if (root.empty()) continue;
    context_.room -= sizeof(TrieTerm) + texts.bytes();
    time_left_ -= root.count() * kKeepCost;
    texts_.push_back(
        {.weight = sign * weight_, .texts = std::move(texts), .depth = depth});
    nodes.push_back({&texts_.back(), root});
  }
  return nodes;
}

// Lines may be as short as one byte, but seldom are. So it tries a few first.
absl::StatusOr<std::optional<std::vector<Excerpt>>> LineJoiner::FindEnoughLines(
    std::string_view string, size_t wanted, LineHits hits) {
  ASSIGN_OR_RETURN(const auto pieces, segment_->Pieces());
  const auto is_enough = [&](const Excerpt& excerpt) {
    const std::string_view text = excerpt.text;
    if (excerpt.offset + text.size() == pieces[excerpt.piece].length) {
      return true;
    }
    // A leading newline may come before the excerpt.
    const std::string_view sought =
        string.substr(context_.bounds.leading_newline ? 1 : 0);
    const size_t last = text.rfind(sought);
    return last == std::string_view::npos ||
           HoldsWholeContinuation(text.substr(last + sought.size()), wanted);
  };
  const uint64_t within_string = hits.around.lines_after;
  double spent = 0;
  for (uint64_t lines = 2;; lines *= 4) {
    hits.around.lines_after = within_string + std::min<uint64_t>(lines, wanted);
    const double cost = LinesCost(*segment_, hits, context_.options.memory);
    if ((spent += cost) >= ScanCost(*segment_)) return std::nullopt;
    time_left_ -= cost;
    ASSIGN_OR_RETURN(auto excerpts, segment_->FindLines(hits.nodes, hits.around,
                                                        context_.options));
    if (lines >= wanted || std::ranges::all_of(excerpts, is_enough)) {
      return excerpts;
    }
  }
}

bool LineJoiner::HoldsWholeContinuation(std::string_view rest,
                                        size_t wanted) const {
  return rest.size() >= wanted ||
         std::ranges::any_of(context_.delimiters, [&](const std::string& stop) {
           return rest.find(stop) != std::string_view::npos;
         });
}

absl::Status LineJoiner::Recode() {
  std::vector<TrieTerm> tries;
  PieceTrieBuilder added(weight_, context_.options.memory, tries);
  PieceTrieBuilder subtracted(-weight_, context_.options.memory, tries);
  RETURN_IF_ERROR(VisitAllText(
      *segment_, context_, [&](size_t, std::string_view text, Weight sign) {
        return (sign == 1 ? added : subtracted).Add(text);
      }));
  RETURN_IF_ERROR(added.Flush());
  RETURN_IF_ERROR(subtracted.Flush());
  recoded_ = std::move(tries);
  return absl::OkStatus();
}

}  // namespace tally
