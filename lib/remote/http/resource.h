// Something to GET, and the credentials that go with it.

#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "format/status.h"
#include "lib/remote/http/response.h"
#include "lib/remote/http/transfer.h"
#include "lib/remote/http/url.h"

namespace tally::remote {

// Thread-safe.
class Resource {
 public:
  virtual ~Resource() = default;

  virtual Url url() const = 0;

  // The authorities to trust in place of the usual ones. Empty for those.
  virtual std::string ca_file() const { return ""; }

  // Adds credentials to a transfer from `target`, which has url()'s origin.
  virtual absl::Status Authorize(const Url& target,
                                 Transfer& transfer) const = 0;

  // Learns from a refusal. Tells whether to make the request again.
  virtual bool Adapt(const Response&) const { return false; }

  // The likely cause of a refusal, or nothing. It quotes no secret, so little
  // of what the server says.
  virtual std::string Explain(const Response& response) const = 0;
};

// An http:// or https:// URL. Its user and password, if any, are sent by basic
// authentication.
absl::StatusOr<std::unique_ptr<Resource>> ResourceAtUrl(std::string_view url);

}  // namespace tally::remote
