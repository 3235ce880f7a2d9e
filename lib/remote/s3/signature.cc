#include "lib/remote/s3/signature.h"

#include <sodium/crypto_auth_hmacsha256.h>
#include <sodium/crypto_hash_sha256.h>

#include <map>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

namespace tally::remote {
namespace {

const unsigned char* Unsigned(std::string_view bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.data());
}

std::string HmacSha256(std::string_view key, std::string_view message) {
  std::string mac(crypto_auth_hmacsha256_BYTES, '\0');
  crypto_auth_hmacsha256_state state;
  crypto_auth_hmacsha256_init(&state, Unsigned(key), key.size());
  crypto_auth_hmacsha256_update(&state, Unsigned(message), message.size());
  crypto_auth_hmacsha256_final(&state,
                               reinterpret_cast<unsigned char*>(mac.data()));
  return mac;
}

std::string CanonicalQuery(const std::string& query) {
  std::multiset<std::pair<std::string, std::string>> parameters;
  for (const auto parameter : absl::StrSplit(query, '&', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(parameter, absl::MaxSplits('=', 1));
    parameters.emplace(PercentEncoded(PercentDecoded(parts.first)),
                       PercentEncoded(PercentDecoded(parts.second)));
  }
  return absl::StrJoin(parameters, "&", absl::PairFormatter("="));
}

}  // namespace

std::string Sha256Hex(std::string_view bytes) {
  std::string hash(crypto_hash_sha256_BYTES, '\0');
  crypto_hash_sha256(reinterpret_cast<unsigned char*>(hash.data()),
                     Unsigned(bytes), bytes.size());
  return absl::BytesToHexString(hash);
}

void SignGet(const Url& url, const Credentials& credentials,
             const std::string& region, absl::Time now,
             std::vector<std::string>& headers) {
  const std::string time =
      absl::FormatTime("%Y%m%dT%H%M%SZ", now, absl::UTCTimeZone());
  const std::string no_payload = Sha256Hex("");
  headers.push_back("Host: " + url.host);
  headers.push_back("x-amz-content-sha256: " + no_payload);
  headers.push_back("x-amz-date: " + time);
  if (!credentials.session_token.empty()) {
    headers.push_back("x-amz-security-token: " + credentials.session_token);
  }

  std::map<std::string, std::string> sorted;
  for (const std::string& header : headers) {
    const size_t colon = header.find(':');
    sorted[absl::AsciiStrToLower(header.substr(0, colon))] =
        header.substr(colon + 2);
  }
  std::string names;
  std::string lines;
  for (const auto& [name, value] : sorted) {
    absl::StrAppend(&names, names.empty() ? "" : ";", name);
    absl::StrAppend(&lines, name, ":", value, "\n");
  }
  const std::string request = absl::StrCat(
      "GET\n", PercentEncoded(PercentDecoded(url.path), "/"), "\n",
      CanonicalQuery(url.query), "\n", lines, "\n", names, "\n", no_payload);

  const std::vector<std::string> parts = {time.substr(0, 8), region, "s3",
                                          "aws4_request"};
  const std::string scope = absl::StrJoin(parts, "/");
  std::string key = "AWS4" + credentials.secret_access_key;
  for (const std::string& part : parts) key = HmacSha256(key, part);
  const std::string signature =
      HmacSha256(key, absl::StrCat("AWS4-HMAC-SHA256\n", time, "\n", scope,
                                   "\n", Sha256Hex(request)));
  headers.push_back(absl::StrCat(
      "Authorization: AWS4-HMAC-SHA256 Credential=", credentials.access_key_id,
      "/", scope, ",SignedHeaders=", names,
      ",Signature=", absl::BytesToHexString(signature)));
}

}  // namespace tally::remote
