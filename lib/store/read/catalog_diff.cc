#include "lib/store/read/catalog_diff.h"

#include <deque>
#include <utility>

namespace tally {

absl::Status PairMembers(const Catalog& before, const Catalog& after,
                         size_t shared,
                         const std::function<absl::Status(MemberPair)>& visit) {
  // A side that has no entry in its own layers has that of the shared ones.
  const auto settle = [&](MemberPair pair) -> absl::Status {
    if (shared > 0 && !pair.before) {
      ASSIGN_OR_RETURN(pair.before, before.FindEntry(pair.path(), 0));
    } else if (shared > 0 && !pair.after) {
      ASSIGN_OR_RETURN(pair.after, after.FindEntry(pair.path(), 0));
    }
    for (std::optional<Member>* side : {&pair.before, &pair.after}) {
      if (*side && (*side)->type == MemberType::kRemoved) side->reset();
    }
    return pair.before || pair.after ? visit(std::move(pair))
                                     : absl::OkStatus();
  };

  std::deque<Member> waiting;
  const auto take = [&] {
    Member entry = std::move(waiting.front());
    waiting.pop_front();
    return entry;
  };
  RETURN_IF_ERROR(before.ForEachEntry("", shared, [&](Member entry) {
    waiting.push_back(std::move(entry));
    return absl::OkStatus();
  }));
  RETURN_IF_ERROR(after.ForEachEntry("", shared, [&](Member entry) {
    while (!waiting.empty() && waiting.front().path < entry.path) {
      RETURN_IF_ERROR(settle({.before = take()}));
    }
    MemberPair pair = {.after = std::move(entry)};
    if (!waiting.empty() && waiting.front().path == pair.path()) {
      pair.before = take();
    }
    return settle(std::move(pair));
  }));
  while (!waiting.empty()) RETURN_IF_ERROR(settle({.before = take()}));
  return absl::OkStatus();
}

}  // namespace tally
