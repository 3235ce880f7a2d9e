#include "lib/remote/s3/listing.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <set>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/remote/http/fetcher.h"
#include "lib/remote/s3/xml.h"

namespace tally::remote {
namespace {

// A page has 1,000 keys of up to 1,024 bytes, which escapes may triple.
constexpr size_t kMostListingPageBytes = 16 << 20;

absl::StatusOr<XmlLeaves> FetchListingPage(Fetcher& fetcher) {
  std::string body;
  Get get = {.receive = [&](const Response& response, std::string_view bytes) {
    body.resize(response.body_bytes);
    return body.append(bytes).size() <= kMostListingPageBytes;
  }};
  RETURN_IF_ERROR(fetcher.Fetch({&get, 1}));
  body.resize(std::min<size_t>(body.size(), get.response.body_bytes));
  std::optional<XmlLeaves> page = XmlLeaves::Parse(body);
  if (!page || page->First("/ListBucketResult/IsTruncated").empty()) {
    return absl::UnavailableError("the answer is not a listing of a bucket");
  }
  return *std::move(page);
}

}  // namespace

absl::StatusOr<std::vector<std::string>> ListKeys(S3Service& service,
                                                  Connections& connections,
                                                  int retries,
                                                  const S3Path& prefix) {
  std::vector<std::string> keys;
  std::set<std::string> tokens = {""};
  for (std::string token;;) {
    // XML cannot hold every key as it is.
    const std::string query = absl::StrCat(
        token.empty() ? "" : "continuation-token=", PercentEncoded(token),
        token.empty() ? "" : "&",
        "encoding-type=url&list-type=2&prefix=", PercentEncoded(prefix.key));
    Fetcher fetcher(connections, retries,
                    service.ResourceAt({prefix.bucket, ""}, query));
    ASSIGN_OR_RETURN(const XmlLeaves page, FetchListingPage(fetcher));
    const bool encoded = page.First("/ListBucketResult/EncodingType") == "url";
    for (std::string& key : page.All("/ListBucketResult/Contents/Key")) {
      if (encoded) std::ranges::replace(key, '+', ' ');
      keys.push_back(encoded ? PercentDecoded(key) : std::move(key));
    }
    if (page.First("/ListBucketResult/IsTruncated") == "false") break;
    token = page.First("/ListBucketResult/NextContinuationToken");
    if (!tokens.insert(token).second) {
      return absl::UnavailableError(
          "the listing is incomplete, and the server gives no way to go on");
    }
  }
  // Not every store sorts them.
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  return keys;
}

}  // namespace tally::remote
