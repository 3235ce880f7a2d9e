#include "lib/remote/http/libcurl.h"

#include "lib/support/base/shared_library.h"

namespace tally::remote {
namespace {

absl::StatusOr<Libcurl> LoadLibcurl() {
  SharedLibrary library("libcurl.so.4");
  Libcurl table{};
#define TALLY_RESOLVE(name) library.Resolve(table.name, "curl_" #name);
  TALLY_LIBCURL_FUNCTIONS(TALLY_RESOLVE)
#undef TALLY_RESOLVE
  RETURN_IF_ERROR(
      library.Check("libcurl 7.68 or later (the package libcurl4)"));
  if (table.global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
    return absl::FailedPreconditionError("libcurl did not start");
  }
  return table;
}

}  // namespace

absl::StatusOr<const Libcurl*> Libcurl::Load() {
  static const absl::StatusOr<Libcurl> table = LoadLibcurl();
  if (!table.ok()) return table.status();
  return &*table;
}

}  // namespace tally::remote
