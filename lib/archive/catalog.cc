#include "lib/archive/catalog.h"

#include <algorithm>

#include "lib/archive/catalog_layer.h"

namespace tally {
namespace {

// Steps through the entries of one layer that begin with a prefix.
class LayerCursor {
 public:
  LayerCursor(const CatalogLayer& layer, std::string_view prefix)
      : layer_(&layer), prefix_(prefix) {}

  absl::Status Start() {
    ASSIGN_OR_RETURN(head_, layer_->Head());
    ASSIGN_OR_RETURN(next_page_, layer_->PageFor(prefix_));
    ASSIGN_OR_RETURN(members_, layer_->ReadPage(next_page_++));
    at_ = std::ranges::lower_bound(*members_, prefix_, {}, &Member::path) -
          members_->begin();
    return TurnPage();
  }

  // Null at the end.
  const Member* entry() const {
    return at_ < members_->size() && (*members_)[at_].path.starts_with(prefix_)
               ? &(*members_)[at_]
               : nullptr;
  }

  absl::Status Advance() {
    ++at_;
    return TurnPage();
  }

 private:
  absl::Status TurnPage() {
    if (at_ == members_->size() && next_page_ < head_->pages.size() &&
        head_->pages[next_page_].first_path.starts_with(prefix_)) {
      ASSIGN_OR_RETURN(members_, layer_->ReadPage(next_page_++));
      at_ = 0;
    }
    return absl::OkStatus();
  }

  const CatalogLayer* layer_;
  std::string_view prefix_;
  const format::CatalogHead* head_ = nullptr;
  size_t next_page_ = 0;
  CatalogLayer::Page members_;
  size_t at_ = 0;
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
                                   const Visitor& visit) const {
  std::vector<LayerCursor> cursors;  // Newest first.
  for (size_t i = layers_.size(); i > first_layer; --i) {
    RETURN_IF_ERROR(cursors.emplace_back(*layers_[i - 1], prefix).Start());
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
    for (LayerCursor& cursor : cursors) {
      if (cursor.entry() && cursor.entry()->path == entry.path) {
        RETURN_IF_ERROR(cursor.Advance());
      }
    }
    RETURN_IF_ERROR(visit(std::move(entry)));
  }
}

absl::Status Catalog::ForEach(std::string_view prefix,
                              const Visitor& visit) const {
  return ForEachEntry(prefix, 0, [&](Member entry) {
    return entry.type == MemberType::kRemoved ? absl::OkStatus()
                                              : visit(std::move(entry));
  });
}

absl::StatusOr<std::vector<Member>> Catalog::All() const {
  std::vector<Member> members;
  RETURN_IF_ERROR(ForEach("", [&](Member member) {
    members.push_back(std::move(member));
    return absl::OkStatus();
  }));
  return members;
}

absl::StatusOr<std::vector<PieceUser>> Catalog::Users(
    SegmentId segment, std::span<const uint32_t> pieces) const {
  std::vector<PieceUser> users;
  for (size_t i = 0; i < layers_.size(); ++i) {
    ASSIGN_OR_RETURN(const auto pages, layers_[i]->PagesUsing(segment, pieces));
    for (const uint32_t page : pages) {
      ASSIGN_OR_RETURN(const auto members, layers_[i]->ReadPage(page));
      for (const Member& member : *members) {
        if (!IsOneOf(member, segment, pieces)) continue;
        ASSIGN_OR_RETURN(const auto newer, FindEntry(member.path, i + 1));
        if (!newer) users.push_back({member.extents[0].piece.index, member});
      }
    }
  }
  std::ranges::sort(users, [](const PieceUser& a, const PieceUser& b) {
    return std::tie(a.piece, a.member.path) < std::tie(b.piece, b.member.path);
  });
  return users;
}

absl::StatusOr<std::vector<Member>> Catalog::Irregular() const {
  std::vector<Member> found;
  for (size_t i = 0; i < layers_.size(); ++i) {
    ASSIGN_OR_RETURN(const format::CatalogHead* head, layers_[i]->Head());
    for (const uint32_t page : head->irregular_pages) {
      ASSIGN_OR_RETURN(const auto members, layers_[i]->ReadPage(page));
      for (const Member& member : *members) {
        if (member.plain()) continue;
        ASSIGN_OR_RETURN(const auto newer, FindEntry(member.path, i + 1));
        if (!newer) found.push_back(member);
      }
    }
  }
  std::ranges::sort(found, {}, &Member::path);
  return found;
}

}  // namespace tally
