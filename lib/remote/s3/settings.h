// The settings for S3, found where the AWS tools find them.

#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "format/status.h"
#include "lib/include/tally/remote.h"

namespace tally::remote {

// A section's keys. One that is nested is such as "s3.endpoint_url".
using ConfigSection = std::map<std::string, std::string, std::less<>>;
using ConfigFile = std::map<std::string, ConfigSection, std::less<>>;

// A failure gives the line's number, but not its text.
absl::StatusOr<ConfigFile> ParseConfigFile(std::string_view bytes);

struct Credentials {
  // Fails unless both keys are there, and all is fit for a header.
  absl::Status Check() const;

  std::string access_key_id;
  std::string secret_access_key;
  std::string session_token;
  absl::Time expiry = absl::InfiniteFuture();
};

struct S3Settings {
  // From the options, then the environment, then the shared files.
  // FailedPrecondition if requests are to be signed and there are no keys.
  static absl::StatusOr<S3Settings> Find(const RemoteOptions& options);

  std::string region;
  std::string endpoint_url;      // Empty for Amazon's own.
  std::string addressing_style;  // "path", "virtual", or anything for neither.
  std::string ca_file;

  // One of these, unless requests go unsigned.
  std::optional<Credentials> credentials;
  std::string credential_process;
};

// Whether it could be part of a host's name.
bool IsRegionName(std::string_view text);

}  // namespace tally::remote
