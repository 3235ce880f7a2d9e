#include "lib/store/merge/rebuild.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <map>
#include <numeric>
#include <utility>

#include "format/names.h"
#include "lib/store/merge/assemble.h"
#include "lib/store/merge/split.h"

namespace tally {
namespace {

// What an origin owes one group.
struct Order {
  std::vector<uint32_t> pieces;  // Counted within the origin. Ascending.
  bool fused = false;
  Parcel parcel;
};

struct Supplier {
  std::map<uint32_t, Order> orders;  // By group.
  std::shared_future<absl::Status> delivered;
};

struct Job {
  std::vector<uint32_t> suppliers;
  std::vector<const PieceUse*> uses;
  std::vector<Piece> pieces;
  std::string body;
};

// Keeps a promise however its task ends.
class Delivery {
 public:
  ~Delivery() { promise_.set_value(outcome_); }

  std::shared_future<absl::Status> Await() { return promise_.get_future(); }
  absl::Status Report(const absl::Status& status) { return outcome_ = status; }

 private:
  std::promise<absl::Status> promise_;
  absl::Status outcome_ = absl::ResourceExhaustedError("out of memory");
};

format::PieceName NameOf(const Member& member, const PieceUse& use,
                         uint32_t slot) {
  const auto is_piece = [](const Extent& extent) { return !extent.hole; };
  const auto add = [](uint64_t sum, const Extent& e) { return sum + e.length; };
  const auto own = member.extents.begin() + use.extent;
  const auto back = std::make_reverse_iterator(own);
  const auto previous = std::find_if(back, member.extents.rend(), is_piece);
  const bool last = std::none_of(own + 1, member.extents.end(), is_piece);
  return {.piece = slot,
          .member = {.path = member.path,
                     .mode = member.mode,
                     .mtime = member.mtime,
                     .owner = member.owner,
                     .extras = member.extras,
                     .link_group = member.link_group},
          .offset = use.offset,
          .hole_before = std::accumulate(back, previous, uint64_t{0}, add),
          .last = last,
          .hole_after = last ? member.size - use.offset - own->length : 0};
}

class Rebuilder {
 public:
  Rebuilder(const Inventory& inventory, std::span<const Group> groups,
            Workshop& workshop, Writer& writer)
      : inventory_(inventory),
        groups_(groups),
        workshop_(workshop),
        writer_(writer),
        layout_(writer.options().layout),
        suppliers_(inventory.origins().size()),
        jobs_(groups.size()),
        places_(inventory.pieces().size()) {
    std::vector<uint32_t> group_of(places_.size());
    for (uint32_t g = 0; g < groups.size(); ++g) {
      for (uint32_t slot = 0; const PieceNumber piece : groups[g].pieces) {
        group_of[piece] = g;
        places_[piece].index = slot++;
      }
      if (groups[g].copy_of) continue;
      PlaceOrders(g);
      ++unbuilt_;
    }
    for (const PieceUse& use : inventory.uses()) {
      jobs_[group_of[use.piece]].uses.push_back(&use);
    }
  }

  absl::StatusOr<std::vector<PieceId>> Run() && {
    // What bounds the backlog is its bytes. If it were its tasks, a few small
    // ones behind a long one would leave the other cores idle.
    const size_t most_segments = workshop_.least_backlog();
    Pipeline pipeline = workshop_.NewPipeline(kTasksPerSegment * most_segments);
    for (uint32_t g = 0; g < groups_.size(); ++g) {
      while (held_bytes_ > 0 && held_bytes_ + BytesToBuild(g) >
                                    most_segments * layout_.segment_bytes) {
        RETURN_IF_ERROR(pipeline.Advance());
      }
      held_bytes_ += BytesToBuild(g);
      for (const uint32_t origin : jobs_[g].suppliers) {
        if (suppliers_[origin].delivered.valid()) continue;
        auto delivery = std::make_shared<Delivery>();
        suppliers_[origin].delivered = delivery->Await();
        Pipeline::Step supply = [this, origin, to = std::move(delivery)] {
          return to->Report(Supply(origin));
        };
        RETURN_IF_ERROR(pipeline.Submit(std::move(supply), absl::OkStatus));
      }
      RETURN_IF_ERROR(pipeline.Submit([this, g] { return Build(g); },
                                      [this, g] { return Append(g); }));
    }
    RETURN_IF_ERROR(pipeline.Drain());
    return std::move(places_);
  }

 private:
  static constexpr size_t kTasksPerSegment = 16;

  uint64_t BytesToBuild(uint32_t g) const {
    if (groups_[g].copy_of) return 0;
    uint64_t bytes = 0;
    for (const PieceNumber piece : groups_[g].pieces) {
      bytes += inventory_.pieces()[piece].length;
    }
    return bytes;
  }

  void PlaceOrders(uint32_t g) {
    const Group& group = groups_[g];
    std::vector<PieceNumber> ascending = group.pieces;
    std::ranges::sort(ascending);
    for (const PieceNumber piece : ascending) {
      const uint32_t origin = inventory_.origin_of(piece);
      Order& order = suppliers_[origin].orders[g];
      if (order.pieces.empty()) jobs_[g].suppliers.push_back(origin);
      order.pieces.push_back(piece - inventory_.origins()[origin].begin);
      order.fused = places_[piece].index < group.fused;
      order.parcel.slots.push_back(places_[piece].index);
    }
  }

  absl::Status Supply(uint32_t number) {
    RETURN_IF_ERROR(workshop_.progress().Advance(0));
    const Origin& origin = inventory_.origins()[number];
    auto& orders = suppliers_[number].orders;
    const bool rows_wanted = std::ranges::any_of(
        orders, [](const auto& entry) { return entry.second.fused; });
    ASSIGN_OR_RETURN(const auto segment, origin.Open());
    const Workshop::Bench bench(
        workshop_, rows_wanted ? SplitMemory(origin.text_bytes)
                               : segment->PeakMemory(DecodeStrategy::kDecoded));
    return rows_wanted ? SupplyRows(origin, *segment, orders)
                       : SupplyTexts(*segment, orders);
  }

  absl::Status SupplyTexts(const Segment& segment,
                           std::map<uint32_t, Order>& orders) {
    std::vector<uint32_t> pieces;
    for (const auto& [g, order] : orders) {
      pieces.insert(pieces.end(), order.pieces.begin(), order.pieces.end());
    }
    ASSIGN_OR_RETURN(const Texts texts, segment.ReadPieces(pieces));
    std::span<const std::string_view> rest = texts.views;
    for (auto& [g, order] : orders) {
      const auto views = rest.first(order.pieces.size());
      rest = rest.subspan(views.size());
      size_t size = 0;
      for (const std::string_view view : views) size += view.size();
      Buffer<char> text(size);
      char* out = text.data();
      for (const std::string_view view : views) {
        out += view.copy(out, view.size());
      }
      ASSIGN_OR_RETURN(order.parcel.text,
                       Parked<char>::In(workshop_.stash(), std::move(text)));
    }
    return absl::OkStatus();
  }

  absl::Status SupplyRows(const Origin& origin, const Segment& segment,
                          std::map<uint32_t, Order>& orders) {
    std::vector<uint32_t> shares(origin.end - origin.begin, kDropPiece);
    for (uint32_t share = 0; const auto& [g, order] : orders) {
      for (const uint32_t piece : order.pieces) shares[piece] = share;
      ++share;
    }
    ASSIGN_OR_RETURN(Rows rows, segment.DecodeRows());
    auto results = SplitRows(std::move(rows), shares, layout_.stride_shift);
    if (!results.ok()) return origin.Blame(MessageOf(results.status()));
    auto result = results->begin();
    for (auto& [g, order] : orders) {
      RETURN_IF_ERROR(CheckHashes(origin, order.pieces, result->text));
      RETURN_IF_ERROR(Park(std::move(*result++), order));
    }
    return absl::OkStatus();
  }

  absl::Status CheckHashes(const Origin& origin,
                           std::span<const uint32_t> pieces,
                           const Buffer<char>& text) const {
    const char* bytes = text.data();
    for (const uint32_t index : pieces) {
      const Piece& piece = inventory_.pieces()[origin.begin + index];
      if (Piece::Of({bytes, piece.length}) != piece) {
        return origin.Blame("a piece does not match its hash");
      }
      bytes += piece.length;
    }
    return absl::OkStatus();
  }

  absl::Status Park(SpelledRows spelled, Order& order) {
    Stash& stash = workshop_.stash();
    Parcel& parcel = order.parcel;
    ASSIGN_OR_RETURN(parcel.text,
                     Parked<char>::In(stash, std::move(spelled.text)));
    if (!order.fused) return absl::OkStatus();
    ASSIGN_OR_RETURN(parcel.row_bytes,
                     Parked<uint8_t>::In(stash, std::move(spelled.rows.bytes)));
    parcel.rows = std::move(spelled.rows);
    return absl::OkStatus();
  }

  std::string NamesOf(const Job& job) const {
    std::vector<format::PieceName> names;
    names.reserve(job.uses.size());
    for (const PieceUse* use : job.uses) {
      names.push_back(NameOf(inventory_.members()[use->member].member, *use,
                             places_[use->piece].index));
    }
    return format::EncodeNames(names);
  }

  absl::Status Build(uint32_t g) {
    const Group& group = groups_[g];
    if (group.copy_of) return absl::OkStatus();
    Job& job = jobs_[g];
    std::vector<Parcel> parcels;
    for (const uint32_t origin : job.suppliers) {
      const auto delivered = suppliers_[origin].delivered;
      RETURN_IF_ERROR(delivered.get());
      parcels.push_back(std::move(suppliers_[origin].orders.at(g).parcel));
    }
    for (const PieceNumber piece : group.pieces) {
      job.pieces.push_back(inventory_.pieces()[piece]);
    }
    const Workshop::Bench bench(workshop_, AssembleMemory(group, job.pieces));
    RETURN_IF_ERROR(workshop_.progress().Advance(0));
    // The last few segments share the cores that no other will need.
    const int threads = std::max(workshop_.threads() / unbuilt_, 1);
    ASSIGN_OR_RETURN(job.body,
                     AssembleSegment(group, job.pieces, std::move(parcels),
                                     NamesOf(job), layout_, threads));
    --unbuilt_;
    return absl::OkStatus();
  }

  absl::Status Append(uint32_t g) {
    const Job job = std::move(jobs_[g]);
    held_bytes_ -= BytesToBuild(g);
    const std::optional<uint32_t> copy_of = groups_[g].copy_of;
    const Origin* const origin =
        copy_of ? &inventory_.origins()[*copy_of] : nullptr;
    ASSIGN_OR_RETURN(const SegmentId id,
                     origin ? writer_.CopySegment(*origin->archive, origin->id)
                            : writer_.PutSegment(job.body, job.pieces));
    for (const PieceNumber piece : groups_[g].pieces)
      places_[piece].segment = id;
    return absl::OkStatus();
  }

  const Inventory& inventory_;
  const std::span<const Group> groups_;
  Workshop& workshop_;
  Writer& writer_;
  const Layout layout_;
  std::vector<Supplier> suppliers_;  // By origin.
  std::vector<Job> jobs_;            // By group.
  std::vector<PieceId> places_;      // By piece.
  std::atomic<int> unbuilt_ = 0;
  uint64_t held_bytes_ = 0;  // Of the groups that are begun and not appended.
};

}  // namespace

absl::StatusOr<std::vector<PieceId>> WriteGroups(const Inventory& inventory,
                                                 std::span<const Group> groups,
                                                 Workshop& workshop,
                                                 Writer& writer) {
  return Rebuilder(inventory, groups, workshop, writer).Run();
}

}  // namespace tally
