#include "lib/store/read/catalog_layer.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "lib/support/io/bad_sectors.h"
#include "lib/support/io/fetch_costs.h"

namespace tally {
namespace {

// Adds the range of paths that a damaged page held, which the head gives.
absl::Status InPage(const absl::Status& failure,
                    const format::CatalogHead& head, size_t page) {
  if (!absl::IsDataLoss(failure)) return failure;
  const std::string until =
      page + 1 < head.pages.size()
          ? absl::StrCat(" up to ", ToAbsl(head.pages[page + 1].first_path))
          : " on";
  return {
      failure.code(),
      absl::StrCat(failure.message(), ", in the catalog of the members from ",
                   ToAbsl(head.pages[page].first_path), until)};
}

}  // namespace

// The head has a path for each page, so it grows with the catalog.
uint64_t CatalogLayer::LikelyHeadBytes() const {
  return 4096 + records_->body_bytes() / 16;
}

absl::Status CatalogLayer::Prefetch(bool small_whole) const {
  constexpr uint64_t kSmallCatalogBytes = 1 << 20;
  const uint64_t body = records_->body_bytes();
  const bool whole = small_whole && body <= kSmallCatalogBytes &&
                     FetchCosts(records_->costs()).ArriveWithin(body, 1);
  if (!whole && has_head_) return absl::OkStatus();
  const ByteRange range = {0, whole ? body : LikelyHeadBytes()};
  return records_->Prefetch({&range, 1}).status();
}

absl::StatusOr<Payloads> CatalogLayer::Read(
    std::span<const format::RecordPlace> places) const {
  constexpr uint64_t kGrowth = 8;
  constexpr uint64_t kMostAheadBytes = 2 << 20;
  ByteRange span = {places.front().offset, places.back().end()};
  if (!records_->InMemory(span)) {
    const uint64_t ahead = std::min(fetched_bytes_ * kGrowth, kMostAheadBytes);
    if (span.end > fetched_end_ && span.end <= fetched_end_ + ahead) {
      span.end += ahead;
      RETURN_IF_ERROR(records_->Prefetch({&span, 1}).status());
      fetched_bytes_ = span.size();
    } else {
      fetched_bytes_ = Records::RoomFor(places);
    }
    fetched_end_ = span.end;
  }
  return records_->Read(places);
}

absl::StatusOr<const format::CatalogHead*> CatalogLayer::Head() const {
  const std::lock_guard lock(mutex_);
  if (!head_) {
    ASSIGN_OR_RETURN(head_payload_, records_->ReadFirst(LikelyHeadBytes()));
    auto head =
        format::DecodeCatalogHead(head_payload_, records_->body_bytes());
    if (!head.ok()) return records_->Blame(0, head.status());
    head_ = *std::move(head);
    has_head_ = true;
  }
  return &*head_;
}

absl::StatusOr<size_t> CatalogLayer::PageFor(std::string_view path) const {
  ASSIGN_OR_RETURN(const format::CatalogHead* head, Head());
  const auto after = std::ranges::upper_bound(
      head->pages, path, {}, &format::CatalogHead::Page::first_path);
  return std::max<size_t>(after - head->pages.begin(), 1) - 1;
}

CatalogLayer::Page CatalogLayer::Cached(size_t page) const {
  const std::lock_guard lock(mutex_);
  const Slot& slot = cache_[page % cache_.size()];
  return slot.page == page ? slot.members : nullptr;
}

absl::StatusOr<CatalogLayer::Batch> CatalogLayer::ReadBatch(
    std::span<const uint32_t> pages) const {
  ASSIGN_OR_RETURN(const format::CatalogHead* head, Head());
  Batch batch;
  std::vector<format::RecordPlace> places;
  for (const uint32_t page : pages) {
    if (Cached(page)) continue;
    batch.pages.push_back(page);
    places.push_back(head->pages[page].place);
  }
  if (places.empty()) return batch;
  absl::StatusOr<Payloads> read = Read(places);
  if (IsDamageOrBadSector(read.status())) return Batch();
  ASSIGN_OR_RETURN(batch.payloads, std::move(read));
  return batch;
}

absl::StatusOr<CatalogLayer::Page> CatalogLayer::ReadPage(
    size_t page, const Batch& batch) const {
  if (Page cached = Cached(page)) return cached;
  ASSIGN_OR_RETURN(const format::CatalogHead* head, Head());
  const format::RecordPlace place = head->pages[page].place;
  absl::StatusOr<Payloads> alone;
  std::string_view payload;
  if (const auto it = std::ranges::find(batch.pages, page);
      it != batch.pages.end()) {
    payload = batch.payloads.views[it - batch.pages.begin()];
  } else {
    alone = Read({&place, 1});
    if (!alone.ok()) return InPage(alone.status(), *head, page);
    payload = alone->views[0];
  }
  auto decoded = format::DecodeCatalogPage(payload, *head, page);
  if (!decoded.ok()) return records_->Blame(place.offset, decoded.status());
  Page members = std::make_shared<std::vector<Member>>(*std::move(decoded));
  const std::lock_guard lock(mutex_);
  cache_[page % cache_.size()] = {page, members};
  return members;
}

absl::StatusOr<std::optional<Member>> CatalogLayer::Find(
    std::string_view path) const {
  ASSIGN_OR_RETURN(const size_t page, PageFor(path));
  ASSIGN_OR_RETURN(const Page members, ReadPage(page));
  const auto it = std::ranges::lower_bound(*members, path, {}, &Member::path);
  if (it == members->end() || it->path != path) return std::nullopt;
  return *it;
}

absl::StatusOr<std::vector<format::PieceUse>> CatalogLayer::ReadUses(
    SegmentId segment) const {
  ASSIGN_OR_RETURN(const format::CatalogHead* head, Head());
  const auto listed = std::ranges::lower_bound(
      head->uses, segment, {}, &format::CatalogHead::Uses::segment);
  if (listed == head->uses.end() || listed->segment != segment) {
    return std::vector<format::PieceUse>();
  }
  ASSIGN_OR_RETURN(const Payloads read, Read({&listed->place, 1}));
  auto uses = format::DecodePieceUses(read.views[0], *head);
  if (!uses.ok()) return records_->Blame(listed->place.offset, uses.status());
  return uses;
}

absl::StatusOr<std::vector<uint32_t>> CatalogLayer::PagesUsing(
    SegmentId segment, std::span<const uint32_t> pieces) const {
  ASSIGN_OR_RETURN(const auto uses, ReadUses(segment));
  std::vector<uint32_t> pages;
  for (const format::PieceUse& use : uses) {
    const auto piece = std::ranges::lower_bound(pieces, use.first_piece);
    if (piece != pieces.end() && *piece - use.first_piece < use.pieces) {
      pages.push_back(use.page);
    }
  }
  std::ranges::sort(pages);
  pages.erase(std::unique(pages.begin(), pages.end()), pages.end());
  return pages;
}

}  // namespace tally
