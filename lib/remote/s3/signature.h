// AWS Signature Version 4, for a GET from S3. libcurl has its own, but its
// releases disagree on how to escape a path.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "lib/remote/http/url.h"
#include "lib/remote/s3/settings.h"

namespace tally::remote {

std::string Sha256Hex(std::string_view bytes);

// Adds Host, Authorization and the headers that go with it. Those that are
// there already, each "Name: value", are signed too.
void SignGet(const Url& url, const Credentials& credentials,
             const std::string& region, absl::Time now,
             std::vector<std::string>& headers);

}  // namespace tally::remote
