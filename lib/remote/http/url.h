// URLs: their parts, their escapes, and what of them may be shown.

#pragma once

#include <string>
#include <string_view>

#include "format/status.h"

namespace tally::remote {

enum class Scheme { kNone, kHttp, kHttps, kS3 };

Scheme SchemeOf(std::string_view name);

// Without a user, a password, a query or a fragment. It need not be well
// formed.
std::string WithoutSecrets(std::string_view url);

// Escapes all but letters, digits, "-._~" and the characters in `kept`.
std::string PercentEncoded(std::string_view bytes, std::string_view kept = "");
std::string PercentDecoded(std::string_view text);

// An http:// or https:// URL. Every part is still percent-encoded.
struct Url {
  // Spaces, controls and bytes past ASCII may be unescaped. Dot segments stay,
  // as they are part of an object's key. A failure does not quote `text`.
  static absl::StatusOr<Url> Parse(std::string_view text);

  std::string origin() const { return scheme + "://" + host; }
  // Without the user and the password.
  std::string text() const {
    return origin() + path + (query.empty() ? "" : "?") + query;
  }

  std::string scheme;
  std::string user;
  std::string password;
  std::string host;  // In lower case, with the port unless it is the default.
  std::string path;
  std::string query;
};

}  // namespace tally::remote
