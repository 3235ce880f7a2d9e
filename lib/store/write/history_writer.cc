#include "lib/store/write/history_writer.h"

#include <algorithm>
#include <deque>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include "format/catalog.h"
#include "format/parity.h"
#include "lib/store/read/weight_table.h"
#include "lib/store/write/changes.h"

namespace tally {
namespace {

using EntryList = std::vector<const Member*>;  // By path.

// What one commit changes.
struct CommitDelta {
  EntryList entries;  // With removals.
  EntryList ended;    // The members that those displace.
};

// `removals` keeps the entries that are not among the versions.
std::vector<CommitDelta> DeltasOf(std::span<const Version> versions,
                                  uint64_t first, size_t commits,
                                  std::deque<Member>& removals) {
  std::vector<CommitDelta> deltas(commits);
  for (size_t i = 0; i < versions.size(); ++i) {
    const auto& [member, from, to] = versions[i];
    deltas[from - first].entries.push_back(&member);
    if (to + 1 - first == commits) continue;
    CommitDelta& next = deltas[to + 1 - first];
    next.ended.push_back(&member);
    if (i + 1 == versions.size() || versions[i + 1].first != to + 1 ||
        versions[i + 1].member.path != member.path) {
      removals.push_back({.path = member.path, .type = MemberType::kRemoved});
      next.entries.push_back(&removals.back());
    }
  }
  return deltas;
}

// Lays out catalogs as a series of changes would have.
class CatalogStack {
 public:
  explicit CatalogStack(Writer& writer) : writer_(writer) {}

  const std::vector<format::CatalogEntry>& catalogs() const {
    return catalogs_;
  }

  absl::Status Push(EntryList entries) {
    if (entries.empty()) return absl::OkStatus();
    for (size_t n = CatalogsToFold(catalogs_, entries.size()); n > 0; --n) {
      EntryList both;
      std::ranges::set_union(entries, layers_.back(), std::back_inserter(both),
                             {}, &Member::path, &Member::path);
      entries = std::move(both);
      layers_.pop_back();
      catalogs_.pop_back();
    }
    if (layers_.empty()) {
      std::erase_if(entries, [](const Member* entry) {
        return entry->type == MemberType::kRemoved;
      });
    }
    if (entries.empty()) return absl::OkStatus();
    const std::string body = format::EncodeCatalog(
        entries, writer_.options().layout.catalog_page_members);
    ASSIGN_OR_RETURN(
        const format::FramePlace frame,
        writer_.appender().Append(format::FrameKind::kCatalog, body));
    catalogs_.push_back({frame, entries.size()});
    layers_.push_back(std::move(entries));
    return absl::OkStatus();
  }

 private:
  Writer& writer_;
  std::vector<format::CatalogEntry> catalogs_;
  std::vector<EntryList> layers_;  // Their entries.
};

}  // namespace

absl::StatusOr<format::Commit> WriteHistory(
    std::span<const KeptCommit> kept, uint64_t first_number,
    std::span<const Version> versions,
    std::span<const format::SegmentEntry> segments, Writer& writer) {
  std::deque<Member> removals;
  std::vector<CommitDelta> deltas =
      DeltasOf(versions, kept[0].commit->number, kept.size(), removals);
  WeightTable weights(segments);
  CatalogStack stack(writer);
  format::Commit commit;
  uint64_t previous_end = 0;
  for (size_t i = 0; i < kept.size(); ++i) {
    for (const Member* member : deltas[i].ended) weights.Remove(*member);
    for (const Member* entry : deltas[i].entries) weights.Add(*entry);
    RETURN_IF_ERROR(stack.Push(std::move(deltas[i].entries)));

    commit = *kept[i].commit;
    commit.requirements = {
        .read_features = first_number > 1 ? format::kKeptNumbersFeature : 0};
    commit.number = first_number + i;
    commit.previous_end = previous_end;
    commit.parity_ppm =
        writer.options().parity_ppm.value_or(format::kDefaultParityPpm);
    commit.next_segment = static_cast<SegmentId>(segments.size());
    commit.segments = weights.Entries();
    commit.catalogs = stack.catalogs();
    RETURN_IF_ERROR(writer.meter().Close());
    if (i + 1 == kept.size()) break;
    ASSIGN_OR_RETURN(previous_end,
                     writer.appender().AppendCommit(commit, kept[i].note));
  }
  RETURN_IF_ERROR(writer.appender().Commit(commit, kept.back().note));
  return commit;
}

}  // namespace tally
