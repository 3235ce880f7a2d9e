#include "lib/files/diff/diff.h"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <deque>
#include <memory>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/files/diff/compare_contents.h"
#include "lib/files/diff/disk_tree.h"
#include "lib/store/read/history.h"
#include "lib/support/base/glob.h"

namespace tally {
namespace {

// The members of one side, by path.
struct Listing {
  std::unique_ptr<DiskTree> disk;  // Its inputs are in the members' order.
  std::vector<Member> members;

  bool HasBelow(const std::string& path) const {
    const std::string start = path + '/';
    const auto next =
        std::ranges::lower_bound(members, start, {}, &Member::path);
    return next != members.end() && next->path.starts_with(start);
  }
};

bool KindsDiffer(const Member& a, const Member& b) {
  const auto special = [](const Member& member) {
    return std::tie(member.type, member.extras->link_target,
                    member.extras->device_major, member.extras->device_minor);
  };
  return special(a) != special(b);
}

bool MetadataDiffers(const Member& a, const Member& b) {
  return a.mode != b.mode || a.mtime != b.mtime || a.owner != b.owner ||
         a.extras->attributes != b.extras->attributes;
}

class Differ {
 public:
  Differ(const ComparedTree& before, const ComparedTree& after,
         const DiffJob& job)
      : trees_{&before, &after},
        job_(job),
        one_file_(before.archive && after.archive &&
                  before.archive->source() == after.archive->source()) {}

  absl::StatusOr<std::vector<ChangedPath>> Run() && {
    RETURN_IF_ERROR(one_file_ ? PairCommits() : PairListings());
    if (job_.replaced) SkipMoves(*job_.replaced);
    RETURN_IF_ERROR(CompareContents({trees_[0]->archive, sides_[0].disk.get()},
                                    {trees_[1]->archive, sides_[1].disk.get()},
                                    unsettled_, job_.resources,
                                    job_.listener.error));
    RETURN_IF_ERROR(job_.resources.progress.Advance(0));
    std::vector<ChangedPath> changes;
    for (ChangedPath& path : paths_) {
      if (Differs(path)) changes.push_back(std::move(path));
    }
    return changes;
  }

 private:
  static bool Differs(const ChangedPath& path) {
    return !path.members.before || !path.members.after ||
           path.content_differs || path.metadata_differs;
  }

  bool Excluded(const std::string& path) const {
    return std::ranges::any_of(job_.options.exclude, [&](const auto& glob) {
      return GlobExcludes(glob, path);
    });
  }

  // Settles what needs no content. The inputs are those of files on disk.
  void Take(MemberPair pair, const Input* input_a, const Input* input_b) {
    if (!pair.before || !pair.after) {
      paths_.push_back({std::move(pair)});
      return;
    }
    const Member& a = *pair.before;
    const Member& b = *pair.after;
    const auto unsized = [](const Input* input) {
      return input != nullptr && input->state == Input::State::kUnsized;
    };
    const bool sized = !unsized(input_a) && !unsized(input_b);
    const bool content = KindsDiffer(a, b) || (sized && a.size != b.size);
    const bool metadata =
        job_.options.metadata &&
        (MetadataDiffers(a, b) || (one_file_ && a.link_group != b.link_group));
    const bool unsettled = !content && (a.size > 0 || !sized) &&
                           !(one_file_ && a.extents == b.extents);
    if (!content && !metadata && !unsettled) return;
    paths_.push_back({std::move(pair), content, metadata});
    if (!unsettled) return;
    ChangedPath& path = paths_.back();
    unsettled_.push_back({{&*path.members.before, input_a},
                          {&*path.members.after, input_b},
                          &path.content_differs});
  }

  absl::Status PairCommits() {
    const Archive& a = *trees_[0]->archive;
    const Archive& b = *trees_[1]->archive;
    return PairMembers(
        a.catalog(), b.catalog(), SharedCatalogs(a.commit(), b.commit()),
        [&](MemberPair pair) {
          if (pair.before && !a.catalog().filter().Admits(*pair.before)) {
            pair.before.reset();
          }
          if (pair.after && !b.catalog().filter().Admits(*pair.after)) {
            pair.after.reset();
          }
          if ((pair.before || pair.after) && !Excluded(pair.path())) {
            Take(std::move(pair), nullptr, nullptr);
          }
          return absl::OkStatus();
        });
  }

  // A commit counts the members that it replaced, and not those that it only
  // moved to another segment. If the former are all known, the rest are equal.
  void SkipMoves(uint64_t replaced) {
    const uint64_t known = std::ranges::count_if(paths_, [](const auto& path) {
      return path.content_differs || path.metadata_differs;
    });
    if (known != replaced) return;
    std::erase_if(unsettled_, [](const Comparison& files) {
      return !MetadataDiffers(*files.a.member, *files.b.member);
    });
  }

  absl::Status ChoosePrefix() {
    const bool first = trees_[0]->archive != nullptr;
    const Archive* const archive = trees_[!first]->archive;
    const ComparedTree& other = *trees_[first];
    if (archive == nullptr || other.archive != nullptr) {
      return job_.options.prefix
                 ? absl::InvalidArgumentError(
                       "a prefix is for an archive and a directory")
                 : absl::OkStatus();
    }
    if (job_.options.prefix) {
      prefix_ = MemberPath(*job_.options.prefix);
    } else {
      ASSIGN_OR_RETURN(prefix_,
                       GuessPrefix(archive->catalog(), other.directory));
    }
    if (!prefix_.empty()) prefix_ += '/';
    return absl::OkStatus();
  }

  absl::Status ListArchive(const Archive& archive, Listing& side) const {
    uint64_t outside = 0;
    RETURN_IF_ERROR(archive.catalog().ForEach("", [&](Member member) {
      if (member.path.starts_with(prefix_)) {
        side.members.push_back(std::move(member));
      } else {
        outside += !prefix_.starts_with(member.path + '/');
      }
      return absl::OkStatus();
    }));
    if (outside > 0 && !job_.options.prefix) {
      job_.listener.notice(absl::OutOfRangeError(absl::StrCat(
          archive.name(), ": comparing only ", prefix_, ", and not its ",
          outside, outside == 1 ? " other member" : " other members")));
    }
    return absl::OkStatus();
  }

  absl::Status ListDirectory(const std::string& directory, const Archive* other,
                             Listing& side) const {
    PackOptions options = {{.directory = directory,
                            .exclude = job_.options.exclude,
                            .dereference = job_.options.dereference,
                            .decompress = job_.options.decompress},
                           job_.decompressor};
    if (struct stat status;
        other && stat(other->name().c_str(), &status) == 0) {
      options.archive = status;
    }
    ASSIGN_OR_RETURN(side.disk, DiskTree::List(std::move(options),
                                               job_.listener, job_.resources));
    for (const Input* input : side.disk->inputs()) {
      side.members.push_back(input->member);
      side.members.back().path.insert(0, prefix_);
    }
    return absl::OkStatus();
  }

  // Whether `side` truly lacks a member that the other has.
  bool Lacks(const Listing& side, const Member& member) const {
    if (member.type == MemberType::kDirectory && side.HasBelow(member.path)) {
      return false;
    }
    return !side.disk ||
           !side.disk->MayHaveMissed(member.path.substr(prefix_.size()));
  }

  absl::Status PairListings() {
    RETURN_IF_ERROR(ChoosePrefix());
    for (const size_t i : {0, 1}) {
      RETURN_IF_ERROR(trees_[i]->archive
                          ? ListArchive(*trees_[i]->archive, sides_[i])
                          : ListDirectory(trees_[i]->directory,
                                          trees_[1 - i]->archive, sides_[i]));
    }
    const auto& [a, b] = sides_;
    for (size_t i = 0, k = 0; i < a.members.size() || k < b.members.size();) {
      const int order = i == a.members.size() ? 1
                        : k == b.members.size()
                            ? -1
                            : a.members[i].path.compare(b.members[k].path);
      MemberPair pair;
      if (order <= 0) pair.before = a.members[i++];
      if (order >= 0) pair.after = b.members[k++];
      if (Excluded(pair.path()) || (order < 0 && !Lacks(b, *pair.before)) ||
          (order > 0 && !Lacks(a, *pair.after))) {
        continue;
      }
      Take(std::move(pair),
           order == 0 && a.disk ? a.disk->inputs()[i - 1] : nullptr,
           order == 0 && b.disk ? b.disk->inputs()[k - 1] : nullptr);
    }
    return absl::OkStatus();
  }

  const std::array<const ComparedTree*, 2> trees_;
  const DiffJob& job_;
  const bool one_file_;
  std::string prefix_;  // With its slash.
  std::array<Listing, 2> sides_;
  std::deque<ChangedPath> paths_;  // Those that differ, or may.
  std::vector<Comparison> unsettled_;
};

}  // namespace

absl::StatusOr<std::vector<ChangedPath>> FindDifferences(
    const ComparedTree& before, const ComparedTree& after, const DiffJob& job) {
  return Differ(before, after, job).Run();
}

}  // namespace tally
