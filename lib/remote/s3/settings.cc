#include "lib/remote/s3/settings.h"

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <initializer_list>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "lib/include/tally/job.h"
#include "lib/remote/http/environment.h"
#include "lib/support/base/saved_lines.h"

namespace tally::remote {
namespace {

constexpr size_t kMostConfigBytes = 16 << 20;

std::string FirstGiven(std::initializer_list<std::string> values) {
  for (const std::string& value : values) {
    if (!value.empty()) return value;
  }
  return "";
}

// A file that is not there is empty.
absl::StatusOr<ConfigFile> ReadConfigFile(const char* variable,
                                          const char* usual) {
  std::string path = FirstGiven({FirstVariable({variable}), usual});
  if (path.starts_with("~/")) path.replace(0, 1, FirstVariable({"HOME"}));
  std::ifstream file(path, std::ios::binary);
  if (!file && (errno == ENOENT || errno == ENOTDIR)) return ConfigFile();
  std::string bytes;
  for (char block[4096]; file && bytes.size() <= kMostConfigBytes;) {
    bytes.append(block, file.read(block, sizeof block).gcount());
  }
  if (!file.eof()) {
    return absl::FailedPreconditionError(
        SystemError(path, file ? EFBIG : errno).message());
  }
  absl::StatusOr<ConfigFile> parsed = ParseConfigFile(bytes);
  if (parsed.ok()) return parsed;
  return About(path, absl::FailedPreconditionError(parsed.status().message()));
}

// One profile's part of both files.
struct AwsProfile {
  std::string name;
  ConfigSection credentials = {};
  ConfigSection config = {};
  ConfigSection services = {};

  std::string Get(const std::string& key) {
    return FirstGiven({credentials[key], config[key]});
  }
};

absl::StatusOr<AwsProfile> ReadAwsProfile(const RemoteOptions& options) {
  ASSIGN_OR_RETURN(
      ConfigFile credentials,
      ReadConfigFile("AWS_SHARED_CREDENTIALS_FILE", "~/.aws/credentials"));
  ASSIGN_OR_RETURN(ConfigFile config,
                   ReadConfigFile("AWS_CONFIG_FILE", "~/.aws/config"));
  const std::string name = FirstGiven(
      {options.profile, FirstVariable({"AWS_PROFILE", "AWS_DEFAULT_PROFILE"}),
       "default"});
  std::string section = "profile " + name;
  if (!config.contains(section)) {
    if (name == "default") {
      section = name;
    } else if (!credentials.contains(name)) {
      return absl::FailedPreconditionError(
          absl::StrCat("the AWS files have no profile '", name, "'"));
    }
  }
  AwsProfile profile = {name, credentials[name], config[section]};
  profile.services = config["services " + profile.Get("services")];
  return profile;
}

Credentials KeysIn(ConfigSection& section) {
  return {section["aws_access_key_id"], section["aws_secret_access_key"],
          section["aws_session_token"]};
}

absl::Status FindCredentials(const RemoteOptions& options, AwsProfile& profile,
                             S3Settings& settings) {
  absl::Status status;
  const auto take = [&](const Credentials& keys, const std::string& place) {
    if (keys.access_key_id.empty() && keys.secret_access_key.empty()) {
      return false;
    }
    settings.credentials = keys;
    status = About(place, keys.Check());
    return true;
  };
  if (take({options.access_key_id, options.secret_access_key,
            options.session_token},
           "the options")) {
    return status;
  }
  if (options.profile.empty() && take({FirstVariable({"AWS_ACCESS_KEY_ID"}),
                                       FirstVariable({"AWS_SECRET_ACCESS_KEY"}),
                                       FirstVariable({"AWS_SESSION_TOKEN"})},
                                      "the AWS_* variables")) {
    return status;
  }
  const std::string place = "the AWS profile '" + profile.name + "'";
  // Keys beside a role are only for assuming it.
  if (!profile.Get("role_arn").empty() ||
      !profile.Get("sso_account_id").empty()) {
    return absl::FailedPreconditionError(
        place +
        " uses a role or single sign-on, which tally leaves to a "
        "credential_process, such as 'aws configure export-credentials'");
  }
  if (take(KeysIn(profile.credentials), place)) return status;
  settings.credential_process = profile.Get("credential_process");
  if (!settings.credential_process.empty()) return status;
  if (take(KeysIn(profile.config), place)) return status;
  status = absl::FailedPreconditionError(
      "no credentials in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or in " +
      place);
  status.SetPayload(kOptionPayload, absl::Cord("sign_requests"));
  return status;
}

std::string ConfiguredEndpoint(AwsProfile& profile) {
  const std::string ignore =
      FirstGiven({FirstVariable({"AWS_IGNORE_CONFIGURED_ENDPOINT_URLS"}),
                  profile.Get("ignore_configured_endpoint_urls")});
  if (absl::EqualsIgnoreCase(ignore, "true")) return "";
  return FirstGiven({FirstVariable({"AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"}),
                     profile.services["s3.endpoint_url"],
                     profile.Get("endpoint_url")});
}

}  // namespace

absl::StatusOr<ConfigFile> ParseConfigFile(std::string_view bytes) {
  const std::vector<std::string> lines = SplitSavedLines(bytes);
  ConfigFile file;
  ConfigSection* section = nullptr;
  // The last key, if it had no value. Lines indented further belong to it.
  std::string parent;
  size_t parent_indent = 0;
  for (size_t i = 0; i < lines.size(); ++i) {
    const absl::string_view line = absl::StripAsciiWhitespace(lines[i]);
    if (line.find('\r') != line.npos) {
      return absl::InvalidArgumentError(
          absl::StrCat("line ", i + 1, " has a CR alone, which ends no line"));
    }
    if (line.empty() || line[0] == '#' || line[0] == ';') continue;
    const size_t indent = line.data() - lines[i].data();
    const size_t end = line.find_first_of(line[0] == '[' ? "]" : "=:");
    if (end == line.npos || (line[0] != '[' && section == nullptr)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "line ", i + 1, " is neither a [section] nor a key = value in one"));
    }
    if (line[0] == '[') {
      section = &file[absl::StrJoin(
          absl::StrSplit(line.substr(1, end - 1), absl::ByAnyChar(" \t\""),
                         absl::SkipEmpty()),
          " ")];
      parent.clear();
      continue;
    }
    const std::string key =
        absl::AsciiStrToLower(absl::StripAsciiWhitespace(line.substr(0, end)));
    const std::string value(absl::StripAsciiWhitespace(line.substr(end + 1)));
    if (indent <= parent_indent) parent.clear();
    (*section)[parent + key] = value;
    if (parent.empty() && value.empty()) {
      parent = key + ".";
      parent_indent = indent;
    }
  }
  return file;
}

absl::Status Credentials::Check() const {
  if (access_key_id.empty() || secret_access_key.empty()) {
    return absl::FailedPreconditionError(
        access_key_id.empty() ? "the access key id is missing"
                              : "the secret access key is missing");
  }
  if (std::ranges::any_of(access_key_id + secret_access_key + session_token,
                          absl::ascii_iscntrl)) {
    return absl::FailedPreconditionError(
        "a key holds a control character, such as a carriage return");
  }
  return absl::OkStatus();
}

bool IsRegionName(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '_';
  });
}

absl::StatusOr<S3Settings> S3Settings::Find(const RemoteOptions& options) {
  ASSIGN_OR_RETURN(AwsProfile profile, ReadAwsProfile(options));
  S3Settings settings = {
      .region = FirstGiven({options.region,
                            FirstVariable({"AWS_REGION", "AWS_DEFAULT_REGION"}),
                            profile.Get("region"), "us-east-1"}),
      .endpoint_url =
          FirstGiven({options.endpoint_url, ConfiguredEndpoint(profile)}),
      .addressing_style = profile.Get("s3.addressing_style"),
      .ca_file = AbsolutePath(FirstGiven(
          {FirstVariable({"AWS_CA_BUNDLE"}), profile.Get("ca_bundle")}))};
  if (!IsRegionName(settings.region)) {
    return absl::FailedPreconditionError(
        absl::StrCat("'", settings.region, "' is not the name of a region"));
  }
  if (options.sign_requests) {
    RETURN_IF_ERROR(FindCredentials(options, profile, settings));
  }
  return settings;
}

}  // namespace tally::remote
