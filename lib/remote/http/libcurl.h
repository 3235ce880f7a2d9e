// libcurl, loaded on first use, so that a local search starts without it.

#pragma once

#include <curl/curl.h>

#include "format/status.h"

#define TALLY_LIBCURL_FUNCTIONS(X) \
  X(easy_cleanup)                  \
  X(easy_getinfo)                  \
  X(easy_init)                     \
  X(easy_setopt)                   \
  X(easy_strerror)                 \
  X(free)                          \
  X(global_init)                   \
  X(multi_add_handle)              \
  X(multi_cleanup)                 \
  X(multi_info_read)               \
  X(multi_init)                    \
  X(multi_perform)                 \
  X(multi_poll)                    \
  X(multi_remove_handle)           \
  X(multi_setopt)                  \
  X(multi_wakeup)                  \
  X(slist_append)                  \
  X(slist_free_all)                \
  X(url)                           \
  X(url_cleanup)                   \
  X(url_get)                       \
  X(url_set)

namespace tally::remote {

// Its functions, without their prefix "curl_".
struct Libcurl {
// NOLINTNEXTLINE(bugprone-macro-parentheses): it is a declaration.
#define TALLY_DECLARE(name) decltype(&::curl_##name) name;
  TALLY_LIBCURL_FUNCTIONS(TALLY_DECLARE)
#undef TALLY_DECLARE

  // FailedPrecondition if the library is not installed. Thread-safe.
  static absl::StatusOr<const Libcurl*> Load();
};

}  // namespace tally::remote
