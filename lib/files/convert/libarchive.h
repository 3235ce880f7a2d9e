// libarchive, loaded on first use. Linking it and the dozen libraries that it
// needs would cost every command more time than a count takes.

#pragma once

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>

#include <memory>

#include "format/status.h"

#define TALLY_LIBARCHIVE_FUNCTIONS(X)         \
  X(archive_entry_acl_next)                   \
  X(archive_entry_acl_reset)                  \
  X(archive_entry_copy_pathname)              \
  X(archive_entry_copy_symlink)               \
  X(archive_entry_free)                       \
  X(archive_entry_gid)                        \
  X(archive_entry_gname)                      \
  X(archive_entry_hardlink)                   \
  X(archive_entry_mode)                       \
  X(archive_entry_mtime)                      \
  X(archive_entry_mtime_nsec)                 \
  X(archive_entry_new)                        \
  X(archive_entry_pathname)                   \
  X(archive_entry_rdevmajor)                  \
  X(archive_entry_rdevminor)                  \
  X(archive_entry_set_gid)                    \
  X(archive_entry_set_mode)                   \
  X(archive_entry_set_mtime)                  \
  X(archive_entry_set_size)                   \
  X(archive_entry_set_uid)                    \
  X(archive_entry_size)                       \
  X(archive_entry_symlink)                    \
  X(archive_entry_uid)                        \
  X(archive_entry_uname)                      \
  X(archive_entry_xattr_next)                 \
  X(archive_entry_xattr_reset)                \
  X(archive_errno)                            \
  X(archive_error_string)                     \
  X(archive_filter_bytes)                     \
  X(archive_filter_count)                     \
  X(archive_free)                             \
  X(archive_read_data_block)                  \
  X(archive_read_data_skip)                   \
  X(archive_read_new)                         \
  X(archive_read_next_header)                 \
  X(archive_read_open)                        \
  X(archive_read_set_seek_callback)           \
  X(archive_read_support_filter_bzip2)        \
  X(archive_read_support_filter_compress)     \
  X(archive_read_support_filter_lz4)          \
  X(archive_read_support_filter_xz)           \
  X(archive_read_support_format_7zip)         \
  X(archive_read_support_format_empty)        \
  X(archive_read_support_format_raw)          \
  X(archive_read_support_format_tar)          \
  X(archive_read_support_format_zip_seekable) \
  X(archive_write_add_filter)                 \
  X(archive_write_close)                      \
  X(archive_write_data)                       \
  X(archive_write_header)                     \
  X(archive_write_new)                        \
  X(archive_write_open)                       \
  X(archive_write_set_bytes_in_last_block)    \
  X(archive_write_set_format_raw)             \
  X(archive_write_set_format_zip)

namespace tally {

struct Libarchive {
// NOLINTNEXTLINE(bugprone-macro-parentheses): it is a declaration.
#define TALLY_DECLARE(name) decltype(&::name) name;
  TALLY_LIBARCHIVE_FUNCTIONS(TALLY_DECLARE)
#undef TALLY_DECLARE

  using Handle = std::unique_ptr<archive, int (*)(archive*)>;

  // FailedPrecondition if the library is not installed. Thread-safe.
  static absl::StatusOr<const Libarchive*> Load();

  // A handle's last failure: DataLoss, unless memory ran out.
  absl::Status Failure(archive* handle) const;
};

// libarchive recodes names to and from the locale's character set. In the "C"
// locale it leaves a tar's bytes alone, and in a UTF-8 one it marks a zip's
// names as Unicode. This sets its thread's locale for as long as it lives.
class ScopedLocale {
 public:
  enum class Charset { kBytes, kUtf8 };

  explicit ScopedLocale(Charset charset);
  ScopedLocale(const ScopedLocale&) = delete;
  ScopedLocale& operator=(const ScopedLocale&) = delete;
  ~ScopedLocale();

 private:
  locale_t previous_;
};

}  // namespace tally
