#include "lib/store/merge/share.h"

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

namespace tally {
namespace {

// Hashes can be made to collide. Past this many different pieces with one hash,
// more are left unshared rather than compared with them all.
constexpr size_t kMostVariants = 8;

// Bytes that some of a class's pieces have.
struct Variant {
  PieceNumber piece = 0;
  std::string_view fresh;  // While its origin is at hand; then parked.
  std::shared_ptr<const Parked<char>> parked;
  uint64_t offset = 0;
};

// The pieces with one length and hash.
struct HashClass {
  PieceNumber first = 0;
  uint32_t unread = 0;
  std::vector<Variant> variants;
};

// The candidates in one origin.
struct Reading {
  const Origin* origin = nullptr;
  std::vector<uint32_t> pieces;  // Counted within the origin.
  uint64_t bytes = 0;
  PieceNumber turn = 0;
  Texts texts;
};

class Comparer {
 public:
  Comparer(const Inventory& inventory, Workshop& workshop)
      : inventory_(inventory),
        workshop_(workshop),
        class_of_(inventory.pieces().size(), kNoClass),
        same_(inventory.pieces().size()) {
    std::iota(same_.begin(), same_.end(), 0);
  }

  absl::StatusOr<std::vector<PieceNumber>> Run(
      std::vector<PieceNumber> wanted) && {
    Classify(std::move(wanted));
    std::vector<Reading> readings = PlanReadings();
    for (const Reading& r : readings) workshop_.progress().Expect(r.bytes);
    Pipeline pipeline = workshop_.NewPipeline(workshop_.least_backlog());
    for (Reading& reading : readings) {
      RETURN_IF_ERROR(pipeline.Submit([&] { return Read(reading); },
                                      [&] { return Compare(reading); }));
    }
    RETURN_IF_ERROR(pipeline.Drain());
    PreferFirst();
    return std::move(same_);
  }

 private:
  static constexpr uint32_t kNoClass = UINT32_MAX;

  void Classify(std::vector<PieceNumber> wanted) {
    const std::vector<Piece>& pieces = inventory_.pieces();
    std::ranges::sort(wanted, {},
                      [&](PieceNumber p) { return std::pair(pieces[p], p); });
    wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
    for (size_t i = 1; i < wanted.size(); ++i) {
      const PieceNumber before = wanted[i - 1];
      if (pieces[wanted[i]] != pieces[before]) continue;
      if (class_of_[before] == kNoClass) {
        class_of_[before] = classes_.size();
        classes_.push_back({.first = before, .unread = 1});
      }
      class_of_[wanted[i]] = class_of_[before];
      ++classes_.back().unread;
    }
  }

  // Each origin comes soon after the one with most of its counterparts, so that
  // little has to wait.
  std::vector<Reading> PlanReadings() const {
    std::vector<Reading> readings;
    for (const Origin& origin : inventory_.origins()) {
      Reading reading{.origin = &origin};
      std::vector<PieceNumber> firsts;
      for (PieceNumber p = origin.begin; p < origin.end; ++p) {
        if (class_of_[p] == kNoClass) continue;
        reading.pieces.push_back(p - origin.begin);
        reading.bytes += inventory_.pieces()[p].length;
        firsts.push_back(classes_[class_of_[p]].first);
      }
      if (firsts.empty()) continue;
      std::ranges::sort(firsts);
      reading.turn = firsts[firsts.size() / 2];
      readings.push_back(std::move(reading));
    }
    std::ranges::stable_sort(readings, {}, &Reading::turn);
    return readings;
  }

  absl::Status Read(Reading& reading) const {
    ASSIGN_OR_RETURN(const auto segment, reading.origin->Open());
    const Workshop::Bench bench(workshop_,
                                segment->PeakMemory(DecodeStrategy::kDecoded));
    ASSIGN_OR_RETURN(reading.texts, segment->ReadPieces(reading.pieces));
    return workshop_.progress().Advance(reading.bytes);
  }

  absl::Status Compare(Reading& reading) {
    const Texts texts = std::move(reading.texts);
    for (size_t i = 0; i < reading.pieces.size(); ++i) {
      RETURN_IF_ERROR(
          Match(reading.origin->begin + reading.pieces[i], texts.views[i]));
    }
    return ParkFreshVariants(reading);
  }

  absl::Status Match(PieceNumber piece, std::string_view text) {
    HashClass& hashed = classes_[class_of_[piece]];
    for (const Variant& variant : hashed.variants) {
      ASSIGN_OR_RETURN(const bool same,
                       variant.parked
                           ? variant.parked->Has(variant.offset, text)
                           : variant.fresh == text);
      if (!same) continue;
      same_[piece] = variant.piece;
      break;
    }
    if (--hashed.unread == 0) {
      hashed.variants.clear();
    } else if (same_[piece] == piece &&
               hashed.variants.size() < kMostVariants) {
      hashed.variants.push_back({piece, text});
    }
    return absl::OkStatus();
  }

  absl::Status ParkFreshVariants(const Reading& reading) {
    std::vector<Variant*> fresh;
    uint64_t size = 0;
    for (const uint32_t index : reading.pieces) {
      const PieceNumber piece = reading.origin->begin + index;
      for (Variant& variant : classes_[class_of_[piece]].variants) {
        if (variant.piece != piece) continue;
        variant.offset = std::exchange(size, size + variant.fresh.size());
        fresh.push_back(&variant);
      }
    }
    Buffer<char> bytes(size);
    for (const Variant* variant : fresh) {
      std::ranges::copy(variant->fresh, bytes.data() + variant->offset);
    }
    ASSIGN_OR_RETURN(const std::shared_ptr<const Parked<char>> parked,
                     Parked<char>::In(workshop_.stash(), std::move(bytes)));
    for (Variant* variant : fresh) variant->parked = parked;
    return absl::OkStatus();
  }

  // With the first of each kind standing for the rest, the first input's
  // segments stay whole.
  void PreferFirst() {
    std::vector<PieceNumber> first(same_.size(), UINT32_MAX);
    for (PieceNumber piece = 0; piece < same_.size(); ++piece) {
      PieceNumber& of_kind = first[same_[piece]];
      of_kind = std::min(of_kind, piece);
      same_[piece] = of_kind;
    }
  }

  const Inventory& inventory_;
  Workshop& workshop_;
  std::vector<HashClass> classes_;
  std::vector<uint32_t> class_of_;
  std::vector<PieceNumber> same_;
};

}  // namespace

absl::StatusOr<std::vector<PieceNumber>> FindIdenticalPieces(
    const Inventory& inventory, std::vector<PieceNumber> wanted,
    Workshop& workshop) {
  return Comparer(inventory, workshop).Run(std::move(wanted));
}

}  // namespace tally
