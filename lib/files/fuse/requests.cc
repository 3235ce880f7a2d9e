#include "lib/files/fuse/requests.h"

#include <linux/limits.h>
#include <unistd.h>

#include <cerrno>
#include <new>
#include <optional>
#include <string>
#include <string_view>

namespace tally {
namespace {

static_assert(InodeNumber{FUSE_ROOT_ID} == InodeNumber::kRoot);

// Nothing changes, so the kernel may remember all that it is told.
constexpr double kForeverSeconds = 1e9;

// One request. Exactly one reply ends it.
class Request {
 public:
  Request(fuse_req_t request, fuse_ino_t inode)
      : request_(request),
        inode_(InodeNumber{inode}),
        fuse_(**Libfuse::Load()),
        data_(*static_cast<SessionData*>(fuse_.fuse_req_userdata(request))),
        filesystem_(data_.filesystem) {}

  void ReplyErrno(int error) { fuse_.fuse_reply_err(request_, error); }

  void Lookup(const char* name) {
    if (std::string_view(name).size() > NAME_MAX)
      return ReplyErrno(ENAMETOOLONG);
    // The kernel remembers inode 0 as a name that is absent.
    const auto found = filesystem_.Lookup(inode_, name);
    const fuse_entry_param entry =
        found ? EntryFor(*found)
              : fuse_entry_param{.entry_timeout = kForeverSeconds};
    fuse_.fuse_reply_entry(request_, &entry);
  }

  void Stat(fuse_file_info*) {
    const struct stat status = filesystem_.Stat(inode_);
    fuse_.fuse_reply_attr(request_, &status, kForeverSeconds);
  }

  void Access(int mode) { ReplyErrno(filesystem_.Access(inode_, mode)); }

  void ReadLink() {
    fuse_.fuse_reply_readlink(request_, filesystem_.LinkTarget(inode_).c_str());
  }

  // After ENOSYS, a kernel with this capability opens without asking, and keeps
  // what it has read from one open to the next.
  template <unsigned kCapability>
  void Open(fuse_file_info* file) {
    if ((data_.capable & kCapability) != 0) return ReplyErrno(ENOSYS);
    fuse_.fuse_reply_open(request_, file);
  }

  void Read(size_t size, off_t offset, fuse_file_info*) {
    const auto bytes = filesystem_.Read(inode_, offset, size);
    if (bytes.ok()) return ReplyBytes(*bytes);
    ReplyErrno(absl::IsResourceExhausted(bytes.status()) ? ENOMEM : EIO);
  }

  // The kernel does the other kinds of seek itself.
  void Seek(off_t offset, int whence, fuse_file_info*) {
    using enum Filesystem::Whence;
    const auto found =
        filesystem_.Seek(inode_, offset, whence == SEEK_HOLE ? kHole : kData);
    if (!found) return ReplyErrno(ENXIO);
    fuse_.fuse_reply_lseek(request_, *found);
  }

  // With their metadata, entries spare the kernel a lookup each.
  template <bool kWithMetadata>
  void List(size_t size, off_t position, fuse_file_info*) {
    std::string out(size, '\0');
    size_t used = 0;
    while (const auto next = filesystem_.EntryAt(inode_, position++)) {
      const std::string name(next->name);
      const fuse_entry_param entry = EntryFor(next->inode);
      const size_t room = size - used;
      const size_t needed =
          kWithMetadata
              ? fuse_.fuse_add_direntry_plus(request_, &out[used], room,
                                             name.c_str(), &entry, position)
              : fuse_.fuse_add_direntry(request_, &out[used], room,
                                        name.c_str(), &entry.attr, position);
      if (needed > room) break;
      used += needed;
    }
    ReplyBytes({out.data(), used});
  }

  void GetAttribute(const char* name, size_t room) {
    const auto value = filesystem_.AttributeValue(inode_, name);
    if (!value) return ReplyErrno(ENODATA);
    ReplyBytesOrSize(*value, room);
  }

  void ListAttributes(size_t room) {
    ReplyBytesOrSize(filesystem_.AttributeNames(inode_), room);
  }

  void Usage() {
    const struct statvfs usage = filesystem_.Usage();
    fuse_.fuse_reply_statfs(request_, &usage);
  }

 private:
  fuse_entry_param EntryFor(InodeNumber inode) const {
    return {.ino = static_cast<fuse_ino_t>(inode),
            .attr = filesystem_.Stat(inode),
            .attr_timeout = kForeverSeconds,
            .entry_timeout = kForeverSeconds};
  }

  void ReplyBytes(std::string_view bytes) {
    fuse_.fuse_reply_buf(request_, bytes.data(), bytes.size());
  }

  // A caller that gives no room asks how much it needs.
  void ReplyBytesOrSize(std::string_view bytes, size_t room) {
    if (room == 0) {
      fuse_.fuse_reply_xattr(request_, bytes.size());
    } else if (bytes.size() > room) {
      ReplyErrno(ERANGE);
    } else {
      ReplyBytes(bytes);
    }
  }

  fuse_req* const request_;
  const InodeNumber inode_;
  const Libfuse& fuse_;
  const SessionData& data_;
  Filesystem& filesystem_;
};

// No exception may pass through libfuse.
template <auto kMethod, typename... Arguments>
void Handle(fuse_req_t handle, fuse_ino_t inode, Arguments... arguments) {
  Request request(handle, inode);
  try {
    (request.*kMethod)(arguments...);
  } catch (const std::bad_alloc&) {
    request.ReplyErrno(ENOMEM);
  }
}

void Init(void* data, fuse_conn_info* connection) {
  static_cast<SessionData*>(data)->capable = connection->capable;
  connection->want =
      connection->capable & (FUSE_CAP_ASYNC_READ | FUSE_CAP_CACHE_SYMLINKS |
                             FUSE_CAP_PARALLEL_DIROPS | FUSE_CAP_READDIRPLUS);
}

}  // namespace

fuse_lowlevel_ops RequestHandlers() {
  fuse_lowlevel_ops handlers{};
  handlers.init = Init;
  handlers.lookup = Handle<&Request::Lookup>;
  handlers.getattr = Handle<&Request::Stat>;
  handlers.access = Handle<&Request::Access>;
  handlers.readlink = Handle<&Request::ReadLink>;
  handlers.open = Handle<&Request::Open<FUSE_CAP_NO_OPEN_SUPPORT>>;
  handlers.opendir = Handle<&Request::Open<FUSE_CAP_NO_OPENDIR_SUPPORT>>;
  handlers.read = Handle<&Request::Read>;
  handlers.lseek = Handle<&Request::Seek>;
  handlers.readdir = Handle<&Request::List<false>>;
  handlers.readdirplus = Handle<&Request::List<true>>;
  handlers.getxattr = Handle<&Request::GetAttribute>;
  handlers.listxattr = Handle<&Request::ListAttributes>;
  handlers.statfs = Handle<&Request::Usage>;
  return handlers;
}

}  // namespace tally
