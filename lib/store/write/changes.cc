#include "lib/store/write/changes.h"

#include <algorithm>

#include "format/catalog.h"
#include "format/limits.h"

namespace tally {
namespace {

bool IsRemoval(const Member& entry) {
  return entry.type == MemberType::kRemoved;
}

std::optional<Member> UnlessRemoval(Member entry) {
  if (IsRemoval(entry)) return std::nullopt;
  return entry;
}

}  // namespace

size_t CatalogsToFold(const std::vector<format::CatalogEntry>& catalogs,
                      uint64_t entries) {
  // Rewriting this many costs less than a frame's parity does.
  constexpr uint64_t kAlwaysFolded = 64;
  size_t kept = catalogs.size();
  while (kept > 0 &&
         (kept == format::kMaxCatalogs ||
          catalogs[kept - 1].entries <= std::max(kAlwaysFolded, 2 * entries))) {
    entries += catalogs[--kept].entries;
  }
  return catalogs.size() - kept;
}

absl::StatusOr<std::optional<Member>> Changes::FindInBase(
    std::string_view path) const {
  if (base_ == nullptr) return std::nullopt;
  return base_->catalog().Find(path);
}

absl::StatusOr<std::optional<Member>> Changes::Find(
    std::string_view path) const {
  const auto it = by_path_.find(path);
  if (it == by_path_.end()) return FindInBase(path);
  return UnlessRemoval(it->second->member);
}

absl::StatusOr<std::optional<Member>> Changes::Put(Member member, Kind kind) {
  ASSIGN_OR_RETURN(std::optional<Member> in_base, FindInBase(member.path));
  const bool differs = in_base ? *in_base != member : !IsRemoval(member);
  Entry entry = {.member = std::move(member),
                 .in_base = in_base.has_value(),
                 .differs = differs,
                 .counted = differs && kind == Kind::kChange};

  const auto earlier = by_path_.find(entry.member.path);
  if (earlier == by_path_.end()) {
    if (differs) Store(std::move(entry), entries_.emplace_back());
    return in_base;
  }
  Entry& slot = *earlier->second;
  by_path_.erase(earlier);  // Its key is about to be overwritten.
  std::optional<Member> displaced = UnlessRemoval(std::move(slot.member));
  Store(std::move(entry), slot);
  return displaced;
}

void Changes::Store(Entry entry, Entry& slot) {
  // A member that is changed and then moved is still a change.
  entry.counted |= entry.differs && slot.counted;
  if (changed_ && entry.counted && !slot.counted) changed_(entry.member.path);
  differing_ += entry.differs - slot.differs;
  slot = std::move(entry);
  by_path_.emplace(slot.member.path, &slot);
}

void Changes::ForEachPut(
    const std::function<void(const Member&)>& visit) const {
  for (const Entry& entry : entries_) {
    if (!IsRemoval(entry.member)) visit(entry.member);
  }
}

// Counts the changes into `commit`, and returns their entries.
std::vector<const Member*> Changes::CountInto(format::Commit& commit) const {
  std::vector<const Member*> changed;
  std::optional<Time> newest;
  for (const Entry& entry : entries_) {
    if (entry.differs) changed.push_back(&entry.member);
    if (!entry.counted) continue;
    if (IsRemoval(entry.member)) {
      ++commit.removed;
      continue;
    }
    ++(entry.in_base ? commit.replaced : commit.added);
    newest = std::max<std::optional<Time>>(newest, entry.member.mtime);
  }
  commit.newest = newest.value_or(commit.newest);
  commit.members += commit.added - commit.removed;
  return changed;
}

absl::Status Changes::Write(uint32_t page_members, Appender& appender,
                            format::Commit& commit) const {
  std::vector<const Member*> entries = CountInto(commit);
  std::deque<Member> folded;
  if (const size_t count = CatalogsToFold(commit.catalogs, entries.size())) {
    commit.catalogs.resize(commit.catalogs.size() - count);
    RETURN_IF_ERROR(base_->catalog().ForEachEntry(
        "", commit.catalogs.size(), [&](Member entry) {
          const auto it = by_path_.find(entry.path);
          if (it == by_path_.end() || !it->second->differs) {
            entries.push_back(&folded.emplace_back(std::move(entry)));
          }
          return absl::OkStatus();
        }));
  }
  if (commit.catalogs.empty()) {  // Nothing older is left to hide.
    std::erase_if(entries,
                  [](const Member* entry) { return IsRemoval(*entry); });
  }
  if (entries.empty()) return absl::OkStatus();

  // Inputs come in a few sorted runs, on which a merge sort is quick.
  std::ranges::stable_sort(entries, {}, &Member::path);
  ASSIGN_OR_RETURN(
      const format::FramePlace frame,
      appender.Append(format::FrameKind::kCatalog,
                      format::EncodeCatalog(entries, page_members)));
  commit.catalogs.push_back({frame, entries.size()});
  return absl::OkStatus();
}

}  // namespace tally
