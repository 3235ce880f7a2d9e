#include "lib/include/tally/remote.h"

#include <sys/stat.h>

#include <utility>

#include "lib/api/guard.h"
#include "lib/remote/client.h"
#include "lib/remote/http/url.h"
#include "lib/remote/url_source.h"

namespace tally {
inline namespace v1 {

struct Remote::State : remote::Client {
  using Client::Client;
};

bool IsUrl(const std::string& name) {
  // To 1.0.0 every name was a path. A directory such as "s3:" is more likely
  // to have been made by mistake, and would hide a whole bucket.
  struct stat status {};
  return remote::SchemeOf(name) != remote::Scheme::kNone &&
         (stat(name.c_str(), &status) != 0 || S_ISDIR(status.st_mode));
}

std::string NameOf(const std::string& name) {
  return IsUrl(name) ? remote::WithoutSecrets(name) : name;
}

Remote::Remote(const RemoteOptions& options) {
  RemoteOptions own = options;
  own.notice = api::SerializedReporter(options.notice);
  state_ = std::make_shared<State>(std::move(own));
}

absl::StatusOr<std::shared_ptr<const Source>> Remote::Open(
    const std::string& url) const {
  return api::Guarded([&] { return remote::OpenUrl(state_, url); });
}

absl::StatusOr<std::vector<std::string>> Remote::List(
    const std::string& prefix) const {
  return api::Guarded([&]() -> absl::StatusOr<std::vector<std::string>> {
    auto urls = state_->List(prefix);
    RETURN_IF_ERROR(About(remote::WithoutSecrets(prefix), urls.status()));
    return urls;
  });
}

RemoteTotals Remote::totals() const {
  return state_->connections().traffic().totals();
}

absl::StatusOr<std::shared_ptr<const Source>> OpenSource(
    const std::string& name, const std::optional<Remote>& remote) {
  if (!IsUrl(name)) return OpenFileSource(name);
  return api::Guarded([&] { return (remote ? *remote : Remote()).Open(name); });
}

}  // namespace v1
}  // namespace tally
