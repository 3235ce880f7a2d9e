#include "lib/files/fuse/libfuse.h"

#include <dlfcn.h>

#include "absl/strings/str_cat.h"

namespace tally {
namespace {

// The library whose structures are those of the headers.
constexpr const char* kLibfuseName =
    FUSE_MINOR_VERSION >= 17 ? "libfuse3.so.4" : "libfuse3.so.3";

absl::StatusOr<Libfuse> LoadLibfuse() {
  void* const library = dlopen(kLibfuseName, RTLD_LAZY | RTLD_LOCAL);
  bool complete = library != nullptr;
  const auto resolve = [&]<typename Function>(Function& to, const char* name,
                                              const char* version) {
    if (!complete) return;
    to = reinterpret_cast<Function>(dlvsym(library, name, version));
    complete = to != nullptr;
  };
  Libfuse table{};
#define TALLY_RESOLVE(name, version) \
  resolve(table.name, #name, "FUSE_" version);
  TALLY_LIBFUSE_FUNCTIONS(TALLY_RESOLVE)
#undef TALLY_RESOLVE
  resolve(table.new_session, "fuse_session_new", "FUSE_3.0");
  resolve(table.serve, "fuse_session_loop_mt", "FUSE_3.2");
  if (complete) return table;
  return absl::FailedPreconditionError(absl::StrCat(
      "this needs libfuse 3 (the package fuse3), which did not load: ",
      dlerror()));
}

}  // namespace

absl::StatusOr<const Libfuse*> Libfuse::Load() {
  static const absl::StatusOr<Libfuse> table = LoadLibfuse();
  if (!table.ok()) return table.status();
  return &*table;
}

}  // namespace tally
