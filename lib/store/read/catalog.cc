#include "lib/store/read/catalog.h"

#include <algorithm>

#include "lib/store/read/catalog_layer.h"
#include "lib/support/base/task_window.h"

namespace tally {
namespace {

// Passes damage to `lost`, if there is one.
absl::Status ReportIfDamage(const absl::Status& status, const Reporter& lost) {
  if (!lost || !absl::IsDataLoss(status)) return status;
  lost(status);
  return absl::OkStatus();
}

// Steps through the entries of one layer that begin with a prefix.
class LayerCursor {
 public:
  LayerCursor(const CatalogLayer& layer, std::string_view prefix,
              const Reporter& lost)
      : layer_(&layer), prefix_(prefix), lost_(&lost) {}

  absl::Status Start() {
    ASSIGN_OR_RETURN(head_, layer_->Head());
    ASSIGN_OR_RETURN(next_page_, layer_->PageFor(prefix_));
    RETURN_IF_ERROR(ReadNextPage());
    rest_ = {std::ranges::lower_bound(rest_, prefix_, {}, &Member::path),
             rest_.end()};
    return SkipFinishedPages();
  }

  // Null at the end.
  const Member* entry() const {
    return !rest_.empty() && rest_[0].path.starts_with(prefix_) ? rest_.data()
                                                                : nullptr;
  }

  absl::Status Advance() {
    rest_ = rest_.subspan(1);
    return SkipFinishedPages();
  }

  // Whether a page that it could not read may hold `path`.
  bool MayHaveMissed(std::string_view path) const {
    return !lost_pages_.empty() &&
           std::ranges::binary_search(lost_pages_, *layer_->PageFor(path));
  }

 private:
  bool StartsWithinPrefix(size_t page) const {
    return page < head_->pages.size() &&
           head_->pages[page].first_path.starts_with(prefix_);
  }

  // Batches grow, as the caller may stop after a few entries.
  absl::Status ReadAhead() {
    std::vector<uint32_t> pages = {static_cast<uint32_t>(next_page_)};
    while (pages.size() < batch_pages_ &&
           StartsWithinPrefix(pages.back() + 1)) {
      pages.push_back(pages.back() + 1);
    }
    batch_end_ = pages.back() + 1;
    batch_pages_ = std::min(batch_pages_ * 4, CatalogLayer::kMostBatchPages);
    ASSIGN_OR_RETURN(batch_, layer_->ReadBatch(pages));
    return absl::OkStatus();
  }

  absl::Status ReadNextPage() {
    if (next_page_ >= batch_end_) RETURN_IF_ERROR(ReadAhead());
    auto page = layer_->ReadPage(next_page_++, batch_);
    if (!page.ok()) {
      lost_pages_.push_back(next_page_ - 1);
      return ReportIfDamage(page.status(), *lost_);
    }
    page_ = *std::move(page);
    rest_ = *page_;
    return absl::OkStatus();
  }

  absl::Status SkipFinishedPages() {
    while (rest_.empty() && StartsWithinPrefix(next_page_)) {
      RETURN_IF_ERROR(ReadNextPage());
    }
    return absl::OkStatus();
  }

  const CatalogLayer* layer_;
  std::string_view prefix_;
  const Reporter* lost_;
  const format::CatalogHead* head_ = nullptr;
  size_t next_page_ = 0;
  CatalogLayer::Batch batch_;
  size_t batch_end_ = 0;
  size_t batch_pages_ = 4;
  CatalogLayer::Page page_;
  std::span<const Member> rest_;
  std::vector<size_t> lost_pages_;
};

bool IsOneOf(const Member& member, SegmentId segment,
             std::span<const uint32_t> pieces) {
  return member.plain() && !member.extents.empty() &&
         member.extents[0].piece.segment == segment &&
         std::ranges::binary_search(pieces, member.extents[0].piece.index);
}

// The pages that can hold a path which begins with one of `prefixes`.
absl::StatusOr<std::vector<bool>> PagesForPrefixes(
    const CatalogLayer& layer, std::span<const std::string> prefixes) {
  ASSIGN_OR_RETURN(const format::CatalogHead* head, layer.Head());
  std::vector<bool> needed(head->pages.size());
  for (const std::string& prefix : prefixes) {
    ASSIGN_OR_RETURN(size_t page, layer.PageFor(prefix));
    do {
      needed[page++] = true;
    } while (page < needed.size() &&
             head->pages[page].first_path.starts_with(prefix));
  }
  return needed;
}

}  // namespace

Catalog::Catalog(std::vector<std::shared_ptr<const CatalogLayer>> layers)
    : layers_(std::move(layers)) {}

Catalog Catalog::Filtered(const CatalogFilter& filter) const {
  Catalog filtered(layers_);
  filtered.filter_ = filter_.Intersection(filter);
  return filtered;
}

double Catalog::ListedShare() const {
  if (filter_.admits_all() || layers_.empty()) return 1;
  const std::vector<std::string> prefixes = filter_.PrefixesWithin("");
  double listed = 0;
  double all = 0;
  for (const auto& layer : layers_) {
    const auto needed = PagesForPrefixes(*layer, prefixes);
    if (!needed.ok()) return 1;
    listed += static_cast<double>(std::ranges::count(*needed, true));
    all += static_cast<double>(needed->size());
  }
  return listed / all;
}

absl::Status Catalog::Prefetch(bool small_whole) const {
  if (layers_.empty() || !layers_[0]->remote()) return absl::OkStatus();
  return ParallelForReading(layers_.size(), 1, 0, [&](size_t i) {
    return layers_[i]->Prefetch(small_whole);
  });
}

absl::StatusOr<std::optional<Member>> Catalog::FindEntry(
    std::string_view path, size_t first_layer) const {
  for (size_t i = layers_.size(); i > first_layer; --i) {
    ASSIGN_OR_RETURN(std::optional<Member> entry, layers_[i - 1]->Find(path));
    if (entry) return entry;
  }
  return std::nullopt;
}

absl::StatusOr<std::optional<Member>> Catalog::Find(
    std::string_view path) const {
  RETURN_IF_ERROR(Prefetch(/*small_whole=*/true));
  ASSIGN_OR_RETURN(std::optional<Member> entry, FindEntry(path, 0));
  if (!entry || entry->type == MemberType::kRemoved ||
      !filter_.Admits(*entry)) {
    return std::nullopt;
  }
  return entry;
}

absl::Status Catalog::ForEachEntry(std::string_view prefix, size_t first_layer,
                                   const Visitor& visit,
                                   const Reporter& lost) const {
  RETURN_IF_ERROR(Prefetch(/*small_whole=*/true));
  std::vector<LayerCursor> cursors;  // Newest first.
  for (size_t i = layers_.size(); i > first_layer; --i) {
    RETURN_IF_ERROR(
        cursors.emplace_back(*layers_[i - 1], prefix, lost).Start());
  }
  while (true) {
    LayerCursor* least = nullptr;
    for (LayerCursor& cursor : cursors) {
      if (cursor.entry() &&
          (!least || cursor.entry()->path < least->entry()->path)) {
        least = &cursor;
      }
    }
    if (!least) return absl::OkStatus();
    Member entry = *least->entry();
    bool may_be_outdated = false;
    for (LayerCursor& cursor : cursors) {
      may_be_outdated |= &cursor < least && cursor.MayHaveMissed(entry.path);
      if (cursor.entry() && cursor.entry()->path == entry.path) {
        RETURN_IF_ERROR(cursor.Advance());
      }
    }
    if (!may_be_outdated) RETURN_IF_ERROR(visit(std::move(entry)));
  }
}

absl::Status Catalog::ForEach(std::string_view prefix, const Visitor& visit,
                              const Reporter& lost) const {
  const auto visit_live = [&](Member entry) {
    return entry.type == MemberType::kRemoved || !filter_.Admits(entry)
               ? absl::OkStatus()
               : visit(std::move(entry));
  };
  for (const std::string& start : filter_.PrefixesWithin(prefix)) {
    RETURN_IF_ERROR(ForEachEntry(start, 0, visit_live, lost));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Member>> Catalog::All() const {
  std::vector<Member> members;
  RETURN_IF_ERROR(ForEach("", [&](Member member) {
    members.push_back(std::move(member));
    return absl::OkStatus();
  }));
  return members;
}

absl::Status Catalog::CollectLive(
    size_t layer, std::span<const uint32_t> pages,
    const std::function<bool(const Member&)>& wanted, const Reporter& lost,
    std::vector<Member>& found) const {
  std::vector<uint32_t> within(pages.begin(), pages.end());
  if (!filter_.admits_all()) {
    ASSIGN_OR_RETURN(
        const std::vector<bool> needed,
        PagesForPrefixes(*layers_[layer], filter_.PrefixesWithin("")));
    std::erase_if(within, [&](uint32_t page) { return !needed[page]; });
    pages = within;
  }
  CatalogLayer::Batch batch;
  const auto collect_page = [&](uint32_t page) {
    ASSIGN_OR_RETURN(const auto members, layers_[layer]->ReadPage(page, batch));
    for (const Member& member : *members) {
      if (!wanted(member) || !filter_.Admits(member)) continue;
      const auto newer = FindEntry(member.path, layer + 1);
      RETURN_IF_ERROR(ReportIfDamage(newer.status(), lost));
      if (newer.ok() && !*newer) found.push_back(member);
    }
    return absl::OkStatus();
  };
  while (!pages.empty()) {
    const auto some =
        pages.first(std::min(pages.size(), CatalogLayer::kMostBatchPages));
    ASSIGN_OR_RETURN(batch, layers_[layer]->ReadBatch(some));
    for (const uint32_t page : some) {
      RETURN_IF_ERROR(ReportIfDamage(collect_page(page), lost));
    }
    pages = pages.subspan(some.size());
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<PieceUser>> Catalog::Users(
    SegmentId segment, std::span<const uint32_t> pieces,
    const Reporter& lost) const {
  RETURN_IF_ERROR(Prefetch(/*small_whole=*/true));
  std::vector<Member> found;
  for (size_t i = 0; i < layers_.size(); ++i) {
    ASSIGN_OR_RETURN(const auto pages, layers_[i]->PagesUsing(segment, pieces));
    RETURN_IF_ERROR(CollectLive(
        i, pages, [&](const Member& m) { return IsOneOf(m, segment, pieces); },
        lost, found));
  }
  std::vector<PieceUser> users;
  users.reserve(found.size());
  for (Member& member : found) {
    users.push_back({member.extents[0].piece.index, std::move(member)});
  }
  std::ranges::sort(users, [](const PieceUser& a, const PieceUser& b) {
    return std::tie(a.piece, a.member.path) < std::tie(b.piece, b.member.path);
  });
  return users;
}

absl::StatusOr<std::vector<Member>> Catalog::Irregular(
    const Reporter& lost) const {
  RETURN_IF_ERROR(Prefetch(/*small_whole=*/false));
  std::vector<Member> found;
  for (size_t i = 0; i < layers_.size(); ++i) {
    ASSIGN_OR_RETURN(const format::CatalogHead* head, layers_[i]->Head());
    RETURN_IF_ERROR(CollectLive(i, head->irregular_pages,
                                std::not_fn(&Member::plain), lost, found));
  }
  std::ranges::sort(found, {}, &Member::path);
  return found;
}

}  // namespace tally
