#include "lib/files/convert/libarchive.h"

#include <dlfcn.h>

#include "absl/strings/str_cat.h"

namespace tally {
namespace {

constexpr char kLibraryName[] = "libarchive.so.13";

absl::Status CannotLoad() {
  return absl::FailedPreconditionError(
      absl::StrCat("this needs libarchive, which did not load: ", dlerror()));
}

absl::StatusOr<Libarchive> LoadFunctions() {
  void* const library = dlopen(kLibraryName, RTLD_LAZY | RTLD_LOCAL);
  if (library == nullptr) return CannotLoad();
  Libarchive table;
  bool complete = true;
  const auto resolve = [&]<typename Function>(Function& to, const char* name) {
    if (complete) to = reinterpret_cast<Function>(dlsym(library, name));
    complete = complete && to != nullptr;
  };
#define TALLY_RESOLVE(name) resolve(table.name, #name);
  TALLY_LIBARCHIVE_FUNCTIONS(TALLY_RESOLVE)
#undef TALLY_RESOLVE
  if (!complete) return CannotLoad();
  return table;
}

// Null where there is no such locale, and uselocale then changes nothing.
locale_t Utf8() {
  static auto* const locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return locale;
}

}  // namespace

absl::StatusOr<const Libarchive*> Libarchive::Load() {
  static const absl::StatusOr<Libarchive> table = LoadFunctions();
  if (!table.ok()) return table.status();
  return &*table;
}

absl::Status Libarchive::Failure(archive* handle, std::string_view name) const {
  const char* const message = archive_error_string(handle);
  return About(name, absl::DataLossError(message ? message : "damaged"));
}

Utf8Locale::Utf8Locale() : previous_(uselocale(Utf8())) {}
Utf8Locale::~Utf8Locale() { uselocale(previous_); }

}  // namespace tally
