#include "lib/remote/s3/service.h"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "lib/remote/s3/credential_process.h"
#include "lib/remote/s3/signature.h"
#include "lib/remote/s3/xml.h"

namespace tally::remote {
namespace {

constexpr std::pair<std::string_view, const char*> kCauseOfErrorCode[] = {
    {"NoSuchBucket", "there is no such bucket"},
    {"InvalidAccessKeyId", "the server does not know the access key id"},
    {"SignatureDoesNotMatch", "the secret access key is likely wrong"},
    {"ExpiredToken", "the credentials have expired"},
    {"InvalidToken", "the session token is wrong"},
    {"RequestTimeTooSkewed", "this machine's clock is wrong"},
    {"InvalidObjectState", "the object is archived, and must be restored"},
    {"AuthorizationHeaderMalformed", "the region is likely wrong"},
    {"PermanentRedirect", "the bucket is in another region"},
};

std::string FieldOfError(const Response& response, const std::string& name) {
  const std::optional<XmlLeaves> error = XmlLeaves::Parse(response.error_body);
  return error ? error->First("/Error/" + name) : "";
}

// A dot would not match the wildcard in the server's certificate.
bool FitsInHostName(const std::string& bucket) {
  return std::ranges::all_of(bucket, [](char c) {
    return absl::ascii_islower(c) || absl::ascii_isdigit(c) || c == '-';
  });
}

}  // namespace

absl::StatusOr<S3Path> S3Path::Parse(std::string_view url) {
  if (SchemeOf(url) != Scheme::kS3) {
    return absl::InvalidArgumentError("not an s3:// URL");
  }
  url.remove_prefix(url.find("//") + 2);
  const size_t slash = std::min(url.find('/'), url.size());
  S3Path path = {std::string(url.substr(0, slash)),
                 std::string(url.substr(std::min(slash + 1, url.size())))};
  if (path.bucket.empty() || !absl::ascii_isalnum(path.bucket[0]) ||
      PercentEncoded(path.bucket) != path.bucket) {
    return absl::InvalidArgumentError(
        "after s3:// must come a bucket's name, with no port or password");
  }
  return path;
}

class S3Service::S3Resource final : public Resource {
 public:
  S3Resource(S3Service& service, S3Path path, std::string query)
      : service_(service), path_(std::move(path)), query_(std::move(query)) {}

  Url url() const override {
    Url url = service_.UrlOf(path_);
    url.query = query_;
    return url;
  }

  std::string ca_file() const override { return service_.settings_.ca_file; }

  absl::Status Authorize(const Url& target, Transfer& transfer) const override {
    if (!service_.signs()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const Credentials credentials,
                     service_.CurrentCredentials());
    // Range and If-Match go unsigned, as a proxy may rewrite them.
    std::vector<std::string> headers;
    SignGet(target, credentials, service_.RegionOf(path_.bucket), absl::Now(),
            headers);
    transfer.headers.insert(transfer.headers.end(), headers.begin(),
                            headers.end());
    return absl::OkStatus();
  }

  bool Adapt(const Response& response) const override {
    return service_.Adapt(path_.bucket, response);
  }

  // The server's own message may quote the key's id and the signature.
  std::string Explain(const Response& response) const override {
    const std::string code = FieldOfError(response, "Code");
    for (const auto& [known, cause] : kCauseOfErrorCode) {
      if (code == known) return cause;
    }
    if (response.status == 404) {
      if (path_.key.empty()) return "there is no such bucket";
      return "the bucket has no such key; a prefix must end in /";
    }
    if (response.status == 403) {
      if (!service_.signs()) return "it is not public, or does not exist";
      if (path_.key.empty()) return "these credentials may not list the bucket";
      return "these credentials may not read it, or it does not exist";
    }
    return std::ranges::all_of(code, absl::ascii_isalpha) ? code.substr(0, 64)
                                                          : "";
  }

 private:
  S3Service& service_;
  const S3Path path_;
  const std::string query_;
};

absl::StatusOr<std::unique_ptr<S3Service>> S3Service::Create(
    S3Settings settings) {
  std::optional<Url> endpoint;
  if (!settings.endpoint_url.empty()) {
    absl::StatusOr<Url> url = Url::Parse(settings.endpoint_url);
    if (absl::IsInvalidArgument(url.status())) {
      return absl::FailedPreconditionError(
          absl::StrCat("the S3 endpoint is ", url.status().message()));
    }
    ASSIGN_OR_RETURN(endpoint, std::move(url));
  }
  return std::unique_ptr<S3Service>(
      new S3Service(std::move(settings), std::move(endpoint)));
}

S3Service::S3Service(S3Settings settings, std::optional<Url> endpoint)
    : settings_(std::move(settings)), endpoint_(std::move(endpoint)) {}

std::unique_ptr<Resource> S3Service::ResourceAt(S3Path path,
                                                std::string query) {
  return std::make_unique<S3Resource>(*this, std::move(path), std::move(query));
}

Url S3Service::UrlOf(const S3Path& path) {
  const std::string region = RegionOf(path.bucket);
  Url url = endpoint_.value_or(
      Url{.scheme = "https",
          .host = absl::StrCat("s3.", region, ".amazonaws.com",
                               region.starts_with("cn-") ? ".cn" : "")});
  if (url.path.ends_with('/')) url.path.pop_back();
  const std::string& style = settings_.addressing_style;
  if (FitsInHostName(path.bucket) &&
      (style == "virtual" || (style != "path" && !endpoint_))) {
    url.host = path.bucket + "." + url.host;
  } else {
    url.path += "/" + path.bucket;
  }
  if (!path.key.empty() || url.path.empty()) {
    url.path += "/" + PercentEncoded(path.key, "/");
  }
  return url;
}

std::string S3Service::RegionOf(const std::string& bucket) {
  const std::lock_guard lock(mutex_);
  const auto found = regions_.find(bucket);
  return found == regions_.end() ? settings_.region : found->second;
}

absl::StatusOr<Credentials> S3Service::CurrentCredentials() {
  if (settings_.credentials) return *settings_.credentials;
  const std::lock_guard lock(mutex_);
  if (absl::Now() < renewal_) return obtained_;
  obtained_ = RunCredentialProcess(settings_.credential_process);
  // Keys are renewed well before they expire. A failure stands for a moment, so
  // that the program is not run for each of many archives.
  const absl::Time now = absl::Now();
  renewal_ = obtained_.ok() ? std::max(obtained_->expiry - absl::Minutes(15),
                                       now + (obtained_->expiry - now) / 2)
                            : now + absl::Seconds(2);
  return obtained_;
}

bool S3Service::Adapt(const std::string& bucket, const Response& response) {
  if (response.status != 301 && response.status != 400) return false;
  const std::string code = FieldOfError(response, "Code");
  const std::lock_guard lock(mutex_);
  if (code == "ExpiredToken") {
    renewal_ = absl::InfinitePast();
    return !settings_.credential_process.empty();
  }
  const std::string region = response.bucket_region.empty()
                                 ? FieldOfError(response, "Region")
                                 : response.bucket_region;
  if (!IsRegionName(region) || region == settings_.region) return false;
  regions_[bucket] = region;
  return true;
}

}  // namespace tally::remote
