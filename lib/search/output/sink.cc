#include "lib/search/output/sink.h"

namespace tally {

absl::Status OutputSink::OpenGroup(std::string_view separator) {
  const bool first = !std::exchange(opened_, true);
  return first || separator.empty() ? absl::OkStatus() : write_(separator);
}

absl::Status RecordingSink::Write(std::string_view bytes) {
  if (calls_.empty() || calls_.back().method != &ResultSink::Write) {
    calls_.push_back({&ResultSink::Write, 0});
  }
  calls_.back().length += bytes.size();
  bytes_ += bytes;
  return absl::OkStatus();
}

absl::Status RecordingSink::OpenGroup(std::string_view separator) {
  calls_.push_back({&ResultSink::OpenGroup, separator.size()});
  bytes_ += separator;
  return absl::OkStatus();
}

absl::Status RecordingSink::BinaryMatches(std::string_view name) {
  calls_.push_back({&ResultSink::BinaryMatches, name.size()});
  bytes_ += name;
  return absl::OkStatus();
}

absl::Status RecordingSink::MoveTo(ResultSink& sink) {
  const std::string bytes = std::exchange(bytes_, {});
  std::string_view rest = bytes;
  for (const Call& call : std::exchange(calls_, {})) {
    RETURN_IF_ERROR((sink.*call.method)(rest.substr(0, call.length)));
    rest.remove_prefix(call.length);
  }
  return absl::OkStatus();
}

}  // namespace tally
