// The kernel's requests, passed on to a filesystem.

#pragma once

#include "lib/files/fuse/libfuse.h"
#include "lib/files/mount/filesystem.h"

namespace tally {

// The user data of a session.
struct SessionData {
  Filesystem& filesystem;
  // What the kernel can do, as FUSE_CAP_ flags. Set before any other request.
  unsigned capable = 0;
};

// libfuse must have loaded before any of them is called.
fuse_lowlevel_ops RequestHandlers();

}  // namespace tally
