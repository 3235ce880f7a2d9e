#include "lib/remote/http/url.h"

#include <charconv>
#include <cstdint>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "lib/remote/http/libcurl.h"

namespace tally::remote {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

// A password that holds an unescaped "/", "?" or "#" ends the authority early,
// and what is left of it stands where a port should.
bool HasBadPort(std::string_view authority) {
  const std::string_view host = authority.substr(authority.rfind('@') + 1);
  const size_t colon = host.find(':', host.rfind(']') + 1);
  return colon != kNowhere &&
         (colon + 1 == host.size() ||
          host.find_first_not_of("0123456789", colon + 1) != kNowhere);
}

}  // namespace

Scheme SchemeOf(std::string_view name) {
  const absl::string_view text = ToAbsl(name);
  if (absl::StartsWithIgnoreCase(text, "http://")) return Scheme::kHttp;
  if (absl::StartsWithIgnoreCase(text, "https://")) return Scheme::kHttps;
  if (absl::StartsWithIgnoreCase(text, "s3://")) return Scheme::kS3;
  return Scheme::kNone;
}

std::string WithoutSecrets(std::string_view url) {
  const Scheme scheme = SchemeOf(url);
  if (scheme == Scheme::kNone) return std::string(url);
  const size_t start = url.find("//") + 2;
  std::string_view rest = url.substr(start);
  const std::string_view authority = rest.substr(0, rest.find_first_of("/?#"));
  rest.remove_prefix((HasBadPort(authority) ? rest : authority).rfind('@') + 1);
  // A key may hold "?" and "#", but a signature pasted after one is no key.
  if (scheme != Scheme::kS3 || rest.find("Signature=") != kNowhere) {
    rest = rest.substr(0, rest.find_first_of("?#"));
  }
  return std::string(url.substr(0, start)).append(rest);
}

std::string PercentEncoded(std::string_view bytes, std::string_view kept) {
  std::string text;
  for (const char c : bytes) {
    if (absl::ascii_isalnum(c) ||
        std::string_view("-._~").find(c) != kNowhere ||
        kept.find(c) != kNowhere) {
      text += c;
    } else {
      absl::StrAppendFormat(&text, "%%%02X", static_cast<uint8_t>(c));
    }
  }
  return text;
}

std::string PercentDecoded(std::string_view text) {
  std::string bytes;
  for (size_t i = 0; i < text.size(); ++i) {
    uint8_t byte = text[i];
    if (byte == '%' && i + 2 < text.size() &&
        absl::ascii_isxdigit(text[i + 1]) &&
        absl::ascii_isxdigit(text[i + 2])) {
      std::from_chars(text.data() + i + 1, text.data() + i + 3, byte, 16);
      i += 2;
    }
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

absl::StatusOr<Url> Url::Parse(std::string_view text) {
  const Scheme kind = SchemeOf(text);
  if (kind != Scheme::kHttp && kind != Scheme::kHttps) {
    return absl::InvalidArgumentError("not an http:// or https:// URL");
  }
  ASSIGN_OR_RETURN(const Libcurl* const curl, Libcurl::Load());
  const std::unique_ptr<CURLU, void (*)(CURLU*)> parsed(curl->url(),
                                                        curl->url_cleanup);
  const std::string escaped = PercentEncoded(text, "%:/?#[]@!$&'()*+,;=");
  // libcurl would take the host of "http:///a" from the path.
  if (!parsed || escaped[escaped.find("//") + 2] == '/' ||
      curl->url_set(parsed.get(), CURLUPART_URL, escaped.c_str(),
                    CURLU_PATH_AS_IS) != CURLUE_OK) {
    return absl::InvalidArgumentError("not a well-formed URL");
  }
  const auto part = [&](CURLUPart which) {
    char* value = nullptr;
    curl->url_get(parsed.get(), which, &value, CURLU_NO_DEFAULT_PORT);
    const std::unique_ptr<char, void (*)(void*)> owner(value, curl->free);
    return std::string(value != nullptr ? value : "");
  };
  const std::string port = part(CURLUPART_PORT);
  return Url{.scheme = kind == Scheme::kHttp ? "http" : "https",
             .user = part(CURLUPART_USER),
             .password = part(CURLUPART_PASSWORD),
             .host = absl::AsciiStrToLower(part(CURLUPART_HOST)) +
                     (port.empty() ? "" : ":") + port,
             .path = part(CURLUPART_PATH),
             .query = part(CURLUPART_QUERY)};
}

}  // namespace tally::remote
