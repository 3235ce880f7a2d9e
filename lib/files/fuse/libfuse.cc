#include "lib/files/fuse/libfuse.h"

#include "lib/support/base/shared_library.h"

namespace tally {
namespace {

// The library whose structures are those of the headers.
constexpr const char* kLibfuseName =
    FUSE_MINOR_VERSION >= 17 ? "libfuse3.so.4" : "libfuse3.so.3";

absl::StatusOr<Libfuse> LoadLibfuse() {
  SharedLibrary library(kLibfuseName);
  Libfuse table{};
#define TALLY_RESOLVE(name, version) \
  library.Resolve(table.name, #name, "FUSE_" version);
  TALLY_LIBFUSE_FUNCTIONS(TALLY_RESOLVE)
#undef TALLY_RESOLVE
  library.Resolve(table.new_session, "fuse_session_new", "FUSE_3.0");
  library.Resolve(table.serve, "fuse_session_loop_mt", "FUSE_3.2");
  RETURN_IF_ERROR(library.Check("libfuse 3 (the package fuse3)"));
  return table;
}

}  // namespace

absl::StatusOr<const Libfuse*> Libfuse::Load() {
  static const absl::StatusOr<Libfuse> table = LoadLibfuse();
  if (!table.ok()) return table.status();
  return &*table;
}

}  // namespace tally
