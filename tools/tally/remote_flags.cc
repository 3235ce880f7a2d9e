#include "tools/tally/remote_flags.h"

#include <cstdint>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "tools/tally/console.h"
#include "tools/tally/status.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

RemoteOptions& ChosenRemoteOptions() {
  static RemoteOptions options = {
      .notice = [](const absl::Status& notice) { Say(MessageOf(notice)); }};
  return options;
}

absl::Status ChooseConnections(const std::string& text) {
  int& number = ChosenRemoteOptions().connections;
  if (absl::SimpleAtoi(text, &number) && number >= 1 &&
      number <= RemoteOptions::kMostConnections) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("'", text, "' is not a number from 1 to ",
                   RemoteOptions::kMostConnections));
}

absl::Status ChooseTimeout(const std::string& text) {
  double& seconds = ChosenRemoteOptions().timeout_seconds;
  if (absl::SimpleAtod(text, &seconds) && seconds > 0 && seconds <= 86400) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "'", text, "' is not a number of seconds above 0 and up to 86400"));
}

absl::Status ChooseCache(const std::string& directory) {
  ChosenRemoteOptions().cache_directory = directory;
  if (!directory.empty() && !IsUrl(directory)) return absl::OkStatus();
  return absl::InvalidArgumentError("needs a local directory");
}

}  // namespace

void DeclareRemoteFlags(Arguments& arguments) {
  arguments.Option("--connections", "N",
                   "For URLs: have up to N requests in flight. The default is "
                   "64.",
                   ChooseConnections);
  arguments.Number("--retries",
                   "Repeat a request that fails up to N times. The default is "
                   "9.",
                   1000, [](uint64_t retries) {
                     ChosenRemoteOptions().retries = static_cast<int>(retries);
                   });
  arguments.Option("--timeout", "SECONDS",
                   "Fail a request that is silent this long. The default is "
                   "20.",
                   ChooseTimeout);
  arguments.Option("--cache", "DIR",
                   "Keep what is read from URLs in DIR, for later commands.",
                   ChooseCache);
  arguments.Size(
      "--cache-size", "Keep at most SIZE bytes there. The default is 1G.",
      [](uint64_t bytes) { ChosenRemoteOptions().cache_bytes = bytes; });
  arguments.Switch("--no-sign-request", "Read s3:// URLs without credentials.",
                   [] { ChosenRemoteOptions().sign_requests = false; });
  arguments.Later(
      "--connections,--retries,--timeout,--cache,--cache-size,"
      "--no-sign-request");
}

const Remote& SharedRemote() {
  // Never destroyed, as libcurl's TLS library may shut down first at exit.
  static const Remote* const remote = new Remote(ChosenRemoteOptions());
  return *remote;
}

std::string DescribeTraffic() {
  const RemoteTotals totals = SharedRemote().totals();
  if (totals.requests == 0) return "";
  std::string text = absl::StrCat("network: ", Counted(totals.rounds, "round"),
                                  ", ", Counted(totals.requests, "request"),
                                  ", ", Counted(totals.bytes, "byte"));
  if (totals.cached_bytes > 0) {
    absl::StrAppend(&text, "; ", Counted(totals.cached_bytes, "byte"),
                    " from the cache");
  }
  return text;
}

}  // namespace tally::cli
