#include "lib/store/read/catalog.h"

#include <algorithm>

#include "lib/store/read/catalog_layer.h"

namespace tally {
namespace {

// Passes damage to `lost`, if there is one.
absl::Status Excuse(const absl::Status& status, const Reporter& lost) {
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
    return TurnPages();
  }

  // Null at the end.
  const Member* entry() const {
    return !rest_.empty() && rest_[0].path.starts_with(prefix_) ? rest_.data()
                                                                : nullptr;
  }

  absl::Status Advance() {
    rest_ = rest_.subspan(1);
    return TurnPages();
  }

  // Whether a page that it could not read may hold `path`.
  bool MayHaveMissed(std::string_view path) const {
    return !lost_pages_.empty() &&
           std::ranges::binary_search(lost_pages_, *layer_->PageFor(path));
  }

 private:
  absl::Status ReadNextPage() {
    auto page = layer_->ReadPage(next_page_++);
    if (!page.ok()) {
      lost_pages_.push_back(next_page_ - 1);
      return Excuse(page.status(), *lost_);
    }
    page_ = *std::move(page);
    rest_ = *page_;
    return absl::OkStatus();
  }

  absl::Status TurnPages() {
    while (rest_.empty() && next_page_ < head_->pages.size() &&
           head_->pages[next_page_].first_path.starts_with(prefix_)) {
      RETURN_IF_ERROR(ReadNextPage());
    }
    return absl::OkStatus();
  }

  const CatalogLayer* layer_;
  std::string_view prefix_;
  const Reporter* lost_;
  const format::CatalogHead* head_ = nullptr;
  size_t next_page_ = 0;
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

}  // namespace

Catalog::Catalog(std::vector<std::shared_ptr<const CatalogLayer>> layers)
    : layers_(std::move(layers)) {}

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
  ASSIGN_OR_RETURN(std::optional<Member> entry, FindEntry(path, 0));
  if (entry && entry->type == MemberType::kRemoved) return std::nullopt;
  return entry;
}

absl::Status Catalog::ForEachEntry(std::string_view prefix, size_t first_layer,
                                   const Visitor& visit,
                                   const Reporter& lost) const {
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
    bool doubtful = false;
    for (LayerCursor& cursor : cursors) {
      doubtful |= &cursor < least && cursor.MayHaveMissed(entry.path);
      if (cursor.entry() && cursor.entry()->path == entry.path) {
        RETURN_IF_ERROR(cursor.Advance());
      }
    }
    if (!doubtful) RETURN_IF_ERROR(visit(std::move(entry)));
  }
}

absl::Status Catalog::ForEach(std::string_view prefix, const Visitor& visit,
                              const Reporter& lost) const {
  const auto visit_live = [&](Member entry) {
    return entry.type == MemberType::kRemoved ? absl::OkStatus()
                                              : visit(std::move(entry));
  };
  return ForEachEntry(prefix, 0, visit_live, lost);
}

absl::StatusOr<std::vector<Member>> Catalog::All() const {
  std::vector<Member> members;
  RETURN_IF_ERROR(ForEach("", [&](Member member) {
    members.push_back(std::move(member));
    return absl::OkStatus();
  }));
  return members;
}

absl::Status Catalog::Gather(size_t layer, std::span<const uint32_t> pages,
                             const std::function<bool(const Member&)>& wanted,
                             const Reporter& lost,
                             std::vector<Member>& found) const {
  const auto gather_page = [&](uint32_t page) {
    ASSIGN_OR_RETURN(const auto members, layers_[layer]->ReadPage(page));
    for (const Member& member : *members) {
      if (!wanted(member)) continue;
      const auto newer = FindEntry(member.path, layer + 1);
      RETURN_IF_ERROR(Excuse(newer.status(), lost));
      if (newer.ok() && !*newer) found.push_back(member);
    }
    return absl::OkStatus();
  };
  for (const uint32_t page : pages) {
    RETURN_IF_ERROR(Excuse(gather_page(page), lost));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<PieceUser>> Catalog::Users(
    SegmentId segment, std::span<const uint32_t> pieces,
    const Reporter& lost) const {
  std::vector<Member> found;
  for (size_t i = 0; i < layers_.size(); ++i) {
    ASSIGN_OR_RETURN(const auto pages, layers_[i]->PagesUsing(segment, pieces));
    RETURN_IF_ERROR(Gather(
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
  std::vector<Member> found;
  for (size_t i = 0; i < layers_.size(); ++i) {
    ASSIGN_OR_RETURN(const format::CatalogHead* head, layers_[i]->Head());
    RETURN_IF_ERROR(Gather(i, head->irregular_pages,
                           std::not_fn(&Member::plain), lost, found));
  }
  std::ranges::sort(found, {}, &Member::path);
  return found;
}

}  // namespace tally
