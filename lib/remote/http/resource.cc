#include "lib/remote/http/resource.h"

#include <utility>

#include "absl/strings/escaping.h"

namespace tally::remote {
namespace {

class PlainResource final : public Resource {
 public:
  explicit PlainResource(Url url) : url_(std::move(url)) {}

  Url url() const override { return url_; }

  absl::Status Authorize(const Url&, Transfer& transfer) const override {
    if (has_login()) {
      transfer.headers.push_back(
          "Authorization: Basic " +
          absl::Base64Escape(PercentDecoded(url_.user + ":" + url_.password)));
    }
    return absl::OkStatus();
  }

  std::string Explain(const Response& response) const override {
    if (response.status == 404 || response.status == 410) {
      return "the server has no such file";
    }
    if (response.status != 401 && response.status != 403) return "";
    if (has_login()) return "the user or the password may be wrong";
    if (!url_.query.empty()) {
      return "if the URL is signed, it may have expired or been cut short";
    }
    return "the file is not public, so it needs a password or a signed URL";
  }

 private:
  bool has_login() const {
    return !url_.user.empty() || !url_.password.empty();
  }

  const Url url_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Resource>> ResourceAtUrl(std::string_view url) {
  ASSIGN_OR_RETURN(Url parsed, Url::Parse(url));
  return std::make_unique<PlainResource>(std::move(parsed));
}

}  // namespace tally::remote
