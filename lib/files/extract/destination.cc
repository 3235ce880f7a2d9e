#include "lib/files/extract/destination.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "absl/strings/str_cat.h"
#include "lib/files/common/inode.h"
#include "lib/files/common/streams.h"
#include "lib/support/io/temporary_name.h"

namespace tally {
namespace {

absl::Status Outcome(const Member& member, int error) {
  return error == 0 ? absl::OkStatus() : SystemError(member.path, error);
}

// A file under a temporary name, which goes when this does. Unlike a
// TemporaryName, it is known by its directory's handle.
class TemporaryFile {
 public:
  explicit TemporaryFile(int directory) : place_{directory} {}
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile() {
    if (made_) unlinkat(place_.directory, place_.name.c_str(), 0);
  }

  int Make(const std::function<int(const PathAt&)>& make) {
    static std::atomic<uint64_t> serial = 0;
    int error = EEXIST;
    while (error == EEXIST) {
      place_.name =
          absl::StrCat(ToAbsl(kTemporaryPrefix), getpid(), "-", serial++);
      error = make(place_);
    }
    made_ = error == 0;
    return error;
  }

  const PathAt& place() const { return place_; }

 private:
  PathAt place_;
  bool made_ = false;
};

int CreateNode(const Member& member, mode_t mode, const PathAt& place) {
  const Extras& extras = *member.extras;
  const char* const name = place.name.c_str();
  if (member.type == MemberType::kSymlink) {
    return ErrorOf(
        symlinkat(extras.link_target.c_str(), place.directory, name));
  }
  return ErrorOf(mknodat(place.directory, name, ModeOfType(member.type) | mode,
                         makedev(extras.device_major, extras.device_minor)));
}

}  // namespace

Destination::Destination(int root, Existing existing,
                         TemporaryFiles temporaries, Restorer& restorer)
    : root_(root),
      existing_(existing),
      temporaries_(temporaries),
      restorer_(restorer) {
  // Without /proc, an unnamed file might never get a name.
  if (access("/proc/self/fd", X_OK) != 0) temporaries_ = TemporaryFiles::kNamed;
}

absl::Status Destination::MakeDirectory(PathResolver& resolver,
                                        const Member& member) {
  ASSIGN_OR_RETURN(const PathAt place, resolver.Resolve(member.path));
  const char* const name = place.name.c_str();
  const int error = ErrorOf(mkdirat(place.directory, name, S_IRWXU));
  if (error != EEXIST) return Outcome(member, error);
  if (existing_ == Existing::kKeep) return absl::OkStatus();

  const Inode old(place);
  struct stat status;
  RETURN_IF_ERROR(Outcome(member, old.Stat(status)));
  if (!S_ISDIR(status.st_mode)) {
    RETURN_IF_ERROR(
        Outcome(member, ErrorOf(unlinkat(place.directory, name, 0))));
    return Outcome(member, ErrorOf(mkdirat(place.directory, name, S_IRWXU)));
  }
  // If this fails, the members below it will say so.
  if ((status.st_mode & S_IRWXU) != S_IRWXU) {
    old.SetMode((status.st_mode & ALLPERMS) | S_IRWXU);
  }
  return absl::OkStatus();
}

absl::Status Destination::FinishDirectory(PathResolver& resolver,
                                          const Member& member) {
  ASSIGN_OR_RETURN(const PathAt place, resolver.Resolve(member.path));
  const Descriptor fd(openat(place.directory, place.name.c_str(),
                             O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
  if (!fd.valid()) return Outcome(member, errno);
  restorer_.Restore(member, Inode(fd.get()));
  return absl::OkStatus();
}

absl::Status Destination::MakeFile(PathResolver& resolver, const Member& member,
                                   Content& content) {
  ASSIGN_OR_RETURN(const PathAt place, resolver.Resolve(member.path));
  const Descriptor fd = OpenUnnamed(place, member);
  if (!fd.valid()) return MakeNamedFile(place, member, content);
  RETURN_IF_ERROR(WriteContent(content, fd.get(), member.path));
  restorer_.Restore(member, Inode(fd.get()));
  return Install(place, member,
                 [&](const PathAt& at) { return LinkUnnamed(fd.get(), at); });
}

Descriptor Destination::OpenUnnamed(const PathAt& place,
                                    const Member& member) const {
  if (temporaries_ == TemporaryFiles::kNamed) return {};
  return Descriptor(openat(place.directory, ".",
                           O_TMPFILE | O_WRONLY | O_CLOEXEC,
                           restorer_.CreationMode(member)));
}

int Destination::LinkUnnamed(int fd, const PathAt& place) {
  const char* const name = place.name.c_str();
  if (!link_through_proc_) {
    const int error =
        ErrorOf(linkat(fd, "", place.directory, name, AT_EMPTY_PATH));
    if (error != ENOENT) return error;
    link_through_proc_ = true;  // Before Linux 6.10 that takes a privilege.
  }
  return ErrorOf(linkat(AT_FDCWD, absl::StrCat("/proc/self/fd/", fd).c_str(),
                        place.directory, name, AT_SYMLINK_FOLLOW));
}

absl::Status Destination::MakeNamedFile(const PathAt& place,
                                        const Member& member,
                                        Content& content) {
  TemporaryFile temporary(place.directory);
  Descriptor fd;
  RETURN_IF_ERROR(Outcome(member, temporary.Make([&](const PathAt& at) {
    fd = Descriptor(openat(at.directory, at.name.c_str(),
                           O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC,
                           S_IRUSR | S_IWUSR));
    return ErrorOf(fd.get());
  })));
  RETURN_IF_ERROR(WriteContent(content, fd.get(), member.path));
  restorer_.Restore(member, Inode(fd.get()));
  // A network filesystem may report a failed write only now.
  RETURN_IF_ERROR(Outcome(member, ErrorOf(close(fd.Release()))));
  return Outcome(member, Replace(place, temporary.place()));
}

absl::Status Destination::MakeNode(PathResolver& resolver,
                                   const Member& member) {
  ASSIGN_OR_RETURN(const PathAt place, resolver.Resolve(member.path));
  return Install(place, member, [&](const PathAt& at) {
    const int error = CreateNode(member, restorer_.CreationMode(member), at);
    if (error == 0) restorer_.Restore(member, Inode(at));
    return error;
  });
}

absl::Status Destination::MakeLink(PathResolver& resolver, const Member& member,
                                   const PathAt& target) {
  ASSIGN_OR_RETURN(const PathAt place, resolver.Resolve(member.path));
  return Install(place, member, [&](const PathAt& at) {
    return ErrorOf(linkat(target.directory, target.name.c_str(), at.directory,
                          at.name.c_str(), 0));
  });
}

absl::Status Destination::Install(const PathAt& place, const Member& member,
                                  const Maker& make) const {
  const int error = make(place);
  if (error != EEXIST) return Outcome(member, error);
  TemporaryFile temporary(place.directory);
  RETURN_IF_ERROR(Outcome(member, temporary.Make(make)));
  return Outcome(member, Replace(place, temporary.place()));
}

int Destination::Replace(const PathAt& place, const PathAt& temporary) const {
  struct stat status;
  if (existing_ == Existing::kKeep && Inode(place).Stat(status) == 0) return 0;
  const auto rename = [&] {
    return ErrorOf(renameat(temporary.directory, temporary.name.c_str(),
                            place.directory, place.name.c_str()));
  };
  if (const int error = rename(); error != EISDIR) return error;
  // A file replaces an empty directory, as in tar.
  const int error =
      ErrorOf(unlinkat(place.directory, place.name.c_str(), AT_REMOVEDIR));
  return error != 0 ? error : rename();
}

}  // namespace tally
