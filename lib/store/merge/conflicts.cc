#include "lib/store/merge/conflicts.h"

#include <algorithm>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>

#include "lib/store/read/contents.h"

namespace tally {
namespace {

bool IsDirectory(const InputMember& user) {
  return user.member.type == MemberType::kDirectory;
}

// Compares all that can be a conflict, except a file's bytes.
bool LookAlike(const Member& a, const Member& b) {
  const auto facts = [](const Member& m) {
    return std::tie(m.type, m.size, m.extras->link_target,
                    m.extras->device_major, m.extras->device_minor);
  };
  return facts(a) == facts(b);
}

class Resolver {
 public:
  Resolver(std::vector<InputMember> members, OnConflict policy)
      : members_(std::move(members)),
        dropped_(members_.size()),
        policy_(policy) {}

  Resolution Run() && {
    if (!members_.empty()) SortByPath(members_);
    for (size_t begin = 0, end = 0; begin < members_.size(); begin = end) {
      while (end < members_.size() &&
             PathOf(members_[end]) == PathOf(members_[begin])) {
        ++end;
      }
      for (size_t i = begin; i < end; ++i) {
        if (dropped_[i] || IsDirectory(members_[i])) continue;
        ResolveAgainstDirectories(i, begin, end);
      }
      KeepBest(begin, end);
    }
    members_.resize(kept_);
    result_.kept = std::move(members_);
    return std::move(result_);
  }

 private:
  static const std::string& PathOf(const InputMember& user) {
    return user.member.path;
  }

  // Each input's members are sorted already.
  static void SortByPath(std::span<InputMember> members) {
    if (members.front().input == members.back().input) return;
    const auto middle = std::ranges::upper_bound(
        members, std::midpoint(members.front().input, members.back().input), {},
        &InputMember::input);
    SortByPath({members.begin(), middle});
    SortByPath({middle, members.end()});
    std::ranges::inplace_merge(members, middle, {}, PathOf);
  }

  bool Beats(size_t winner, size_t loser) const {
    const InputMember& a = members_[winner];
    const InputMember& b = members_[loser];
    if (policy_ == OnConflict::kNewer && a.member.mtime != b.member.mtime) {
      return a.member.mtime > b.member.mtime;
    }
    const bool later_wins =
        policy_ == OnConflict::kNewer || policy_ == OnConflict::kLast;
    return later_wins ? a.input > b.input : a.input < b.input;
  }

  // `file` is among the members from `begin` to `end`, which have one path.
  void ResolveAgainstDirectories(size_t file, size_t begin, size_t end) {
    std::vector<size_t> rivals;
    const auto consider = [&](size_t i) {
      if (!dropped_[i] && members_[i].input != members_[file].input) {
        rivals.push_back(i);
      }
    };
    for (size_t i = begin; i < end; ++i) {
      if (IsDirectory(members_[i])) consider(i);
    }
    const std::string& path = PathOf(members_[file]);
    if (end < members_.size() && PathOf(members_[end]).starts_with(path)) {
      const std::string below = path + '/';
      for (auto it = std::ranges::lower_bound(
               members_.begin() + end, members_.end(), below, {}, PathOf);
           it != members_.end() && PathOf(*it).starts_with(below); ++it) {
        consider(it - members_.begin());
      }
    }
    if (rivals.empty()) return;
    if (policy_ == OnConflict::kFail) result_.conflicts.push_back(path);
    if (std::ranges::all_of(rivals, [&](size_t i) { return Beats(file, i); })) {
      for (const size_t rival : rivals) dropped_[rival] = true;
    } else {
      dropped_[file] = true;
    }
  }

  void KeepBest(size_t begin, size_t end) {
    size_t best = end;
    for (size_t i = begin; i < end; ++i) {
      if (!dropped_[i] && (best == end || Beats(i, best))) best = i;
    }
    if (best == end) return;
    for (size_t i = begin; i < end && policy_ == OnConflict::kFail; ++i) {
      if (i == best || dropped_[i]) continue;
      if (!LookAlike(members_[i].member, members_[best].member)) {
        result_.conflicts.push_back(PathOf(members_[i]));
      } else if (members_[i].member.size > 0) {
        result_.checks.push_back({kept_, std::move(members_[i])});
      }
    }
    if (kept_ != best) members_[kept_] = std::move(members_[best]);
    ++kept_;
  }

  std::vector<InputMember> members_;  // Those that are kept move to the front.
  size_t kept_ = 0;
  std::vector<bool> dropped_;
  const OnConflict policy_;
  Resolution result_;
};

// The first offset from `from` on that is not in a hole, or the size.
uint64_t SkipHoles(const Member& member, uint64_t from) {
  uint64_t offset = 0;
  for (const Extent& extent : member.extents) {
    if (!extent.hole && offset + extent.length > from) {
      return std::max(offset, from);
    }
    offset += extent.length;
  }
  return member.size;
}

}  // namespace

Resolution ResolveConflicts(std::vector<InputMember> members,
                            OnConflict policy) {
  return Resolver(std::move(members), policy).Run();
}

absl::StatusOr<bool> HaveSameBytes(const InputMember& a, const InputMember& b,
                                   Progress progress) {
  constexpr uint64_t kStep = 64 << 20;
  for (uint64_t offset = 0;; offset += kStep) {
    offset = std::min(SkipHoles(a.member, offset), SkipHoles(b.member, offset));
    if (offset >= a.member.size) return true;
    RETURN_IF_ERROR(progress.Advance(0));
    ASSIGN_OR_RETURN(const std::string of_a,
                     ReadRange(*a.archive, a.member, offset, kStep));
    ASSIGN_OR_RETURN(const std::string of_b,
                     ReadRange(*b.archive, b.member, offset, kStep));
    if (of_a != of_b) return false;
  }
}

}  // namespace tally
