#include "lib/files/extract/extract.h"

#include <fcntl.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/files/common/inode.h"
#include "lib/files/common/safe_paths.h"
#include "lib/store/read/contents.h"
#include "lib/support/base/glob.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

// Names the member in its content's failures.
class NamedContent final : public Content {
 public:
  NamedContent(Content& content, const Member& member)
      : content_(content), member_(member) {}

  absl::StatusOr<Stretch> Next() override {
    absl::StatusOr<Stretch> next = content_.Next();
    if (next.ok()) return next;
    const absl::Status failure = About(member_.path, next.status());
    if (!IsDamageOrBadSector(failure)) archive_failure_ = failure;
    return failure;
  }

  // A failure other than damage, which is not this member's alone.
  const absl::Status& archive_failure() const { return archive_failure_; }

 private:
  Content& content_;
  const Member& member_;
  absl::Status archive_failure_;
};

// One for each thread that is at work. The last to be returned is taken first,
// so a thread nearly always gets back its own, with its directories open.
class ResolverPool {
 public:
  explicit ResolverPool(const Destination& destination)
      : destination_(destination) {}

  PathResolver Take() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return destination_.NewResolver();
    PathResolver resolver = std::move(idle_.back());
    idle_.pop_back();
    return resolver;
  }

  void Return(PathResolver resolver) {
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(resolver));
  }

 private:
  const Destination& destination_;
  std::mutex mutex_;
  std::vector<PathResolver> idle_;
};

class Extractor {
 public:
  Extractor(const Archive& archive, Destination& destination,
            const Resources& resources, const Listener& listener)
      : archive_(archive),
        resources_(resources),
        listener_(listener),
        destination_(destination),
        resolver_(destination_.NewResolver()) {}

  absl::Status Run(std::vector<Member> members) {
    SortByKind(std::move(members));
    absl::Status status = MakeAll();
    // Even after a failure, no directory is left with its working mode.
    for (; !made_directories_.empty(); made_directories_.pop_back()) {
      Report(
          destination_.FinishDirectory(resolver_, *made_directories_.back()));
    }
    return status;
  }

 private:
  struct Link {
    Member member;
    size_t target;  // In `originals_`.
  };

  void SortByKind(std::vector<Member> members) {
    std::vector<size_t> targets = FindLinkTargets(members);
    size_t kept = 0;
    for (size_t i = 0; i < members.size(); ++i) {
      Member& member = members[i];
      if (member.type == MemberType::kDirectory) {
        directories_.push_back(std::move(member));
      } else if (targets[i] != i) {
        links_.push_back({std::move(member), targets[targets[i]]});
      } else {
        targets[i] = kept;  // Where the links that follow will find it.
        if (kept != i) members[kept] = std::move(member);
        ++kept;
      }
    }
    members.resize(kept);
    originals_ = std::move(members);
  }

  absl::Status MakeAll() {
    for (const Member& directory : directories_) {
      RETURN_IF_ERROR(resources_.progress.Advance(0));
      const absl::Status made =
          destination_.MakeDirectory(resolver_, directory);
      if (made.ok()) made_directories_.push_back(&directory);
      RETURN_IF_ERROR(ReportOutcome(directory, made));
    }
    ASSIGN_OR_RETURN(const std::vector<char> made, MakeEach(originals_));

    // A link is copied if its target failed, or the filesystem has no links.
    std::vector<Member> copies;
    PathResolver to_target = destination_.NewResolver();
    for (Link& link : links_) {
      RETURN_IF_ERROR(resources_.progress.Advance(0));
      if (made[link.target] && MakeLink(to_target, link).ok()) {
        listener_.delivered(link.member.path);
      } else {
        copies.push_back(std::move(link.member));
      }
    }
    return MakeEach(copies).status();
  }

  absl::Status MakeLink(PathResolver& to_target, const Link& link) {
    ASSIGN_OR_RETURN(const PathAt target,
                     to_target.Resolve(originals_[link.target].path));
    return destination_.MakeLink(resolver_, link.member, target);
  }

  // Tells which were made.
  absl::StatusOr<std::vector<char>> MakeEach(
      const std::vector<Member>& members) {
    std::vector<char> made(members.size());
    ResolverPool resolvers(destination_);
    RETURN_IF_ERROR(VisitContents(
        archive_, members, Visits::kConcurrent, resources_,
        [&](size_t i, Content& content) {
          PathResolver resolver = resolvers.Take();
          NamedContent named(content, members[i]);
          const absl::Status status =
              members[i].type == MemberType::kFile
                  ? destination_.MakeFile(resolver, members[i], named)
                  : destination_.MakeNode(resolver, members[i]);
          resolvers.Return(std::move(resolver));
          RETURN_IF_ERROR(named.archive_failure());
          made[i] = status.ok();
          return ReportOutcome(members[i], status);
        }));
    return made;
  }

  // Reports one member's outcome. Returns a failure that should end the job.
  absl::Status ReportOutcome(const Member& member,
                             const absl::Status& status) const {
    if (status.ok()) listener_.delivered(member.path);
    if (absl::IsResourceExhausted(status) || absl::IsCancelled(status)) {
      return status;
    }
    Report(status);
    return absl::OkStatus();
  }

  void Report(const absl::Status& status) const {
    if (!status.ok()) listener_.error(status);
  }

  const Archive& archive_;
  const Resources& resources_;
  const Listener& listener_;
  Destination& destination_;
  PathResolver resolver_;

  std::vector<Member> directories_;
  std::vector<Member> originals_;
  std::vector<Link> links_;
  std::vector<const Member*> made_directories_;
};

void SkipDevices(std::vector<Member>& members, const Listener& listener) {
  std::erase_if(members, [&](const Member& member) {
    if (member.type != MemberType::kCharacterDevice &&
        member.type != MemberType::kBlockDevice) {
      return false;
    }
    listener.warning(WithOption(
        "devices",
        absl::PermissionDeniedError(member.path + ": device skipped")));
    return true;
  });
}

// Skipping them early spares decoding their contents.
void SkipExisting(int root, std::vector<Member>& members) {
  PathResolver resolver(root);
  std::erase_if(members, [&](const Member& member) {
    const absl::StatusOr<PathAt> place = resolver.Resolve(member.path);
    struct stat status;
    return place.ok() && Inode(*place).Stat(status) == 0;
  });
}

absl::Status CheckSize(const std::string& archive,
                       const std::vector<Member>& members, uint64_t most) {
  uint64_t room = most;
  for (const Member& member : members) {
    if (member.size > room) {
      return WithOption(
          "max_bytes",
          absl::OutOfRangeError(absl::StrCat(
              archive, ": the members hold more than ", most, " bytes")));
    }
    room -= member.size;
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ExtractMembers(const Archive& archive, std::vector<Member> members,
                            const ExtractOptions& options,
                            const Resources& resources,
                            const Listener& listener,
                            Destination::TemporaryFiles temporaries) {
  for (const std::string& glob : options.exclude) {
    std::erase_if(members, [&](const Member& member) {
      return GlobExcludes(glob, member.path);
    });
  }
  RefuseUnsafePaths(members, listener);
  StripComponents(members, options.strip_components, listener);
  RefuseMembersBelowFiles(members, listener);
  if (!options.devices) SkipDevices(members, listener);
  if (options.max_bytes) {
    RETURN_IF_ERROR(CheckSize(archive.name(), members, *options.max_bytes));
  }

  if (options.directory.empty()) return SystemError("''", ENOENT);
  const std::string directory = options.directory + '/';
  PathResolver to_root(AT_FDCWD, PathResolver::Missing::kCreate);
  ASSIGN_OR_RETURN(const PathAt root,
                   to_root.Resolve(directory, directory.size()));
  if (options.keep_existing) SkipExisting(root.directory, members);
  Restorer restorer(options, listener);
  using enum Destination::Existing;
  Destination destination(root.directory,
                          options.keep_existing ? kKeep : kReplace, temporaries,
                          restorer);
  return Extractor(archive, destination, resources, listener)
      .Run(std::move(members));
}

}  // namespace tally
