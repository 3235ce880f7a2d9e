#include "lib/files/convert/libarchive.h"

#include <cerrno>

#include "lib/support/base/shared_library.h"

namespace tally {
namespace {

absl::StatusOr<Libarchive> LoadLibarchive() {
  SharedLibrary library("libarchive.so.13");
  Libarchive table{};
#define TALLY_RESOLVE(name) library.Resolve(table.name, #name);
  TALLY_LIBARCHIVE_FUNCTIONS(TALLY_RESOLVE)
#undef TALLY_RESOLVE
  RETURN_IF_ERROR(library.Check("libarchive"));
  return table;
}

// Null where there is no such locale, and uselocale then changes nothing.
locale_t LocaleOf(ScopedLocale::Charset charset) {
  static auto* const bytes = newlocale(LC_CTYPE_MASK, "C", nullptr);
  if (charset == ScopedLocale::Charset::kBytes) return bytes;
  static auto* const utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return utf8;
}

}  // namespace

absl::StatusOr<const Libarchive*> Libarchive::Load() {
  static const absl::StatusOr<Libarchive> table = LoadLibarchive();
  if (!table.ok()) return table.status();
  return &*table;
}

absl::Status Libarchive::Failure(archive* handle) const {
  const char* const message = archive_error_string(handle);
  return {archive_errno(handle) == ENOMEM ? absl::StatusCode::kResourceExhausted
                                          : absl::StatusCode::kDataLoss,
          message ? message : "damaged"};
}

ScopedLocale::ScopedLocale(Charset charset)
    : previous_(uselocale(LocaleOf(charset))) {}
ScopedLocale::~ScopedLocale() { uselocale(previous_); }

}  // namespace tally
