// libfuse, loaded on first use, so that other commands start without it.

#pragma once

#define FUSE_USE_VERSION 31
#include <fuse_lowlevel.h>

#include "format/status.h"

// Each with the version of its symbol, as one name may stand for several
// functions. All but fuse_session_new, which is below.
#define TALLY_LIBFUSE_FUNCTIONS(X)      \
  X(fuse_add_direntry, "3.0")           \
  X(fuse_add_direntry_plus, "3.0")      \
  X(fuse_opt_free_args, "3.0")          \
  X(fuse_remove_signal_handlers, "3.0") \
  X(fuse_reply_attr, "3.0")             \
  X(fuse_reply_buf, "3.0")              \
  X(fuse_reply_entry, "3.0")            \
  X(fuse_reply_err, "3.0")              \
  X(fuse_reply_lseek, "3.0")            \
  X(fuse_reply_open, "3.0")             \
  X(fuse_reply_readlink, "3.0")         \
  X(fuse_reply_statfs, "3.0")           \
  X(fuse_reply_xattr, "3.0")            \
  X(fuse_req_userdata, "3.0")           \
  X(fuse_session_destroy, "3.0")        \
  X(fuse_session_exit, "3.0")           \
  X(fuse_session_mount, "3.0")          \
  X(fuse_session_unmount, "3.0")        \
  X(fuse_set_log_func, "3.7")           \
  X(fuse_set_signal_handlers, "3.0")

namespace tally {

struct Libfuse {
// NOLINTNEXTLINE(bugprone-macro-parentheses): it is a declaration.
#define TALLY_DECLARE(name, version) decltype(&::name) name;
  TALLY_LIBFUSE_FUNCTIONS(TALLY_DECLARE)
#undef TALLY_DECLARE

  // fuse_session_new, which later headers turn into a macro.
  fuse_session* (*new_session)(fuse_args*, const fuse_lowlevel_ops*, size_t,
                               void*);
  // fuse_session_loop_mt, whose form without a configuration leaks.
  int (*serve)(fuse_session*, fuse_loop_config*);

  // FailedPrecondition if the library is not installed. Thread-safe.
  static absl::StatusOr<const Libfuse*> Load();
};

}  // namespace tally
