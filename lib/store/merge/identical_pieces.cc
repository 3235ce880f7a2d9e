#include "lib/store/merge/identical_pieces.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <numeric>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "lib/store/write/duplicate_finder.h"

namespace tally {
namespace {

// The pieces of one origin whose key some other piece has too.
struct CandidateRead {
  const Origin* origin = nullptr;
  std::vector<uint32_t> pieces;  // Counted within the origin.
  uint64_t bytes = 0;
  PieceNumber turn = 0;
  Texts texts;
};

// The bytes of a piece that later ones are to be compared with.
struct KeptPiece {
  std::string_view text;  // Until its origin's texts are freed.
  std::shared_ptr<const SpillBuffer<char>> buffer;  // From then on.
  uint64_t offset = 0;
};

class PieceComparer {
 public:
  PieceComparer(const PieceUsage& usage, ResourcePool& pool)
      : usage_(usage), pool_(pool), same_(usage.pieces().size()) {
    std::iota(same_.begin(), same_.end(), 0);
  }

  absl::StatusOr<std::vector<PieceNumber>> Run(
      const std::vector<bool>& wanted) && {
    std::vector<CandidateRead> reads = PlanReads(wanted);
    for (const CandidateRead& read : reads) pool_.progress().Expect(read.bytes);
    Pipeline pipeline = pool_.NewPipeline(pool_.least_backlog());
    for (CandidateRead& read : reads) {
      RETURN_IF_ERROR(pipeline.Submit([&] { return Read(read); },
                                      [&] { return Compare(read); }));
    }
    RETURN_IF_ERROR(pipeline.Drain());
    PreferFirst();
    return std::move(same_);
  }

 private:
  uint64_t Key(PieceNumber piece) const {
    return KeyOf(usage_.pieces()[piece]);
  }

  // Each origin is read soon after the one with most of its counterparts, so
  // that few bytes have to be kept.
  std::vector<CandidateRead> PlanReads(const std::vector<bool>& wanted) {
    DuplicateFinder<PieceNumber> all(/*most_candidates=*/1);
    for (PieceNumber p = 0; p < wanted.size(); ++p) {
      if (wanted[p]) all.Add(Key(p), p);
    }
    std::vector<CandidateRead> reads;
    for (const Origin& origin : usage_.origins()) {
      CandidateRead read{.origin = &origin};
      std::vector<PieceNumber> firsts;
      for (PieceNumber p = origin.begin; p < origin.end; ++p) {
        if (!wanted[p] || all.Count(Key(p)) == 1) continue;
        read.pieces.push_back(p - origin.begin);
        read.bytes += usage_.pieces()[p].length;
        firsts.push_back(all.Candidates(Key(p)).front());
        ++unread_[Key(p)];
      }
      if (firsts.empty()) continue;
      std::ranges::sort(firsts);
      read.turn = firsts[firsts.size() / 2];
      reads.push_back(std::move(read));
    }
    std::ranges::stable_sort(reads, {}, &CandidateRead::turn);
    return reads;
  }

  absl::Status Read(CandidateRead& read) const {
    ASSIGN_OR_RETURN(const auto segment, read.origin->Open());
    const ResourcePool::Lease lease(
        pool_, segment->PeakMemory(DecodeStrategy::kDecoded));
    ASSIGN_OR_RETURN(read.texts, segment->ReadPieces(read.pieces));
    return pool_.progress().Advance(read.bytes);
  }

  absl::Status Compare(CandidateRead& read) {
    const Texts texts = std::move(read.texts);
    for (size_t i = 0; i < read.pieces.size(); ++i) {
      RETURN_IF_ERROR(
          Match(read.origin->begin + read.pieces[i], texts.views[i]));
    }
    return CopyKeptPieces(read);
  }

  absl::Status Match(PieceNumber piece, std::string_view text) {
    const auto has_text = [&](PieceNumber other) -> absl::StatusOr<bool> {
      const KeptPiece& kept = kept_.at(other);
      if (!kept.buffer) return kept.text == text;
      return kept.buffer->Has(kept.offset, text);
    };
    const uint64_t key = Key(piece);
    ASSIGN_OR_RETURN(const auto twin, distinct_.Find(key, has_text));
    same_[piece] = twin.value_or(piece);
    if (--unread_[key] == 0) {
      for (const PieceNumber other : distinct_.Candidates(key))
        kept_.erase(other);
    } else if (!twin && distinct_.Add(key, piece)) {
      kept_[piece].text = text;
    }
    return absl::OkStatus();
  }

  // Moves the bytes that are still needed out of the origin's texts.
  absl::Status CopyKeptPieces(const CandidateRead& read) {
    std::vector<KeptPiece*> needed;
    uint64_t size = 0;
    for (const uint32_t index : read.pieces) {
      const auto found = kept_.find(read.origin->begin + index);
      if (found == kept_.end()) continue;
      KeptPiece& kept = found->second;
      kept.offset = std::exchange(size, size + kept.text.size());
      needed.push_back(&kept);
    }
    Buffer<char> bytes(size);
    for (const KeptPiece* kept : needed) {
      std::ranges::copy(kept->text, bytes.data() + kept->offset);
    }
    ASSIGN_OR_RETURN(
        const std::shared_ptr<const SpillBuffer<char>> buffer,
        SpillBuffer<char>::Create(pool_.spill(), std::move(bytes)));
    for (KeptPiece* kept : needed) kept->buffer = buffer;
    return absl::OkStatus();
  }

  // Makes the lowest-numbered of equal pieces stand for the rest, so that the
  // first input's segments stay whole.
  void PreferFirst() {
    std::vector<PieceNumber> first(same_.size(), UINT32_MAX);
    for (PieceNumber piece = 0; piece < same_.size(); ++piece) {
      PieceNumber& of_kind = first[same_[piece]];
      of_kind = std::min(of_kind, piece);
      same_[piece] = of_kind;
    }
  }

  const PieceUsage& usage_;
  ResourcePool& pool_;
  DuplicateFinder<PieceNumber> distinct_{/*most_candidates=*/8};
  absl::flat_hash_map<uint64_t, uint32_t> unread_;  // Pieces, by key.
  absl::flat_hash_map<PieceNumber, KeptPiece> kept_;
  std::vector<PieceNumber> same_;
};

}  // namespace

absl::StatusOr<std::vector<PieceNumber>> FindIdenticalPieces(
    const PieceUsage& usage, const std::vector<bool>& wanted,
    ResourcePool& pool) {
  return PieceComparer(usage, pool).Run(wanted);
}

}  // namespace tally
