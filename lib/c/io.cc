#include "lib/c/io.h"

#include <algorithm>
#include <chrono>
#include <limits>
#include <utility>

#include "lib/c/call.h"
#include "lib/support/base/parallel.h"

namespace tally::c {
namespace {

int ClampedInt(size_t value) {
  return static_cast<int>(
      std::min<size_t>(value, std::numeric_limits<int>::max()));
}

class CallbackSource final : public Source {
 public:
  explicit CallbackSource(const tally_source& given)
      : given_(given), name_(given.name) {}

  const std::string& name() const override { return name_; }

  absl::StatusOr<uint64_t> Size() const override {
    uint64_t size = 0;
    RETURN_IF_ERROR(TakeError(name_, given_.size(given_.context, &size)));
    return size;
  }

  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    return TakeError(
        name_, given_.read(given_.context, offset, out.data(), out.size()));
  }

  absl::Status ReadBatch(std::span<const ReadRequest> requests) const override {
    return ParallelFor(
        requests.size(), Costs().requests_in_flight,
        [&](size_t i) { return Read(requests[i].offset, requests[i].out); });
  }

  ReadCosts Costs() const override {
    return {std::chrono::microseconds(ClampedInt(given_.latency_microseconds)),
            given_.bytes_per_second,
            std::max(ClampedInt(given_.requests_in_flight), 1)};
  }

 private:
  const tally_source given_;
  const std::string name_;
};

class CallbackStream final : public Stream {
 public:
  explicit CallbackStream(const tally_stream& given)
      : given_(given), name_(given.name) {}

  const std::string& name() const override { return name_; }

  absl::StatusOr<size_t> Read(std::span<char> out) override {
    size_t got = 0;
    RETURN_IF_ERROR(TakeError(
        name_, given_.read(given_.context, out.data(), out.size(), &got)));
    return got;
  }

 private:
  const tally_stream given_;
  const std::string name_;
};

class CallbackSink final : public Sink {
 public:
  explicit CallbackSink(const tally_sink& given)
      : given_(given), name_(given.name) {}

  const std::string& name() const override { return name_; }

  absl::Status Append(std::string_view bytes) override {
    return TakeError(name_,
                     given_.append(given_.context, bytes.data(), bytes.size()));
  }

  absl::Status Finish() override {
    if (given_.finish == nullptr) return absl::OkStatus();
    return TakeError(name_, given_.finish(given_.context));
  }

 private:
  const tally_sink given_;
  const std::string name_;
};

}  // namespace

absl::StatusOr<std::shared_ptr<const Source>> SourceOf(
    const tally_source* given) {
  if (given == nullptr) return nullptr;
  ASSIGN_OR_RETURN(const tally_source source, Load(given));
  RETURN_IF_ERROR(Need(source.name, source.size, source.read));
  return std::make_shared<CallbackSource>(source);
}

absl::StatusOr<std::shared_ptr<Stream>> StreamOf(const tally_stream* given) {
  if (given == nullptr) return nullptr;
  ASSIGN_OR_RETURN(const tally_stream stream, Load(given));
  RETURN_IF_ERROR(Need(stream.name, stream.read));
  return std::make_shared<CallbackStream>(stream);
}

absl::StatusOr<std::unique_ptr<Sink>> SinkOf(const tally_sink* given) {
  if (given == nullptr) return nullptr;
  ASSIGN_OR_RETURN(const tally_sink sink, Load(given));
  RETURN_IF_ERROR(Need(sink.name, sink.append));
  return std::make_unique<CallbackSink>(sink);
}

absl::StatusOr<GivenInput> InputOf(const tally_input* given, InputUse use) {
  ASSIGN_OR_RETURN(const tally_input fields, Load(given));
  if (!!fields.location + !!fields.source + !!fields.stream != 1) {
    return absl::InvalidArgumentError(
        "an input needs one of a location, a source and a stream");
  }
  if ((fields.stream && use != InputUse::kImport) ||
      (fields.directory && use != InputUse::kMerge)) {
    return absl::InvalidArgumentError(
        "an input has a field that this call cannot use");
  }
  GivenInput input = {.location = StringOf(fields.location),
                      .directory = StringOf(fields.directory)};
  ASSIGN_OR_RETURN(input.source, SourceOf(fields.source));
  ASSIGN_OR_RETURN(input.stream, StreamOf(fields.stream));
  if (input.source) input.location = input.source->name();
  if (input.stream) input.location = input.stream->name();
  return input;
}

absl::StatusOr<std::vector<GivenInput>> InputsOf(const tally_input* const* list,
                                                 InputUse use) {
  std::vector<GivenInput> inputs;
  while (list != nullptr && *list != nullptr) {
    ASSIGN_OR_RETURN(inputs.emplace_back(), InputOf(*list++, use));
  }
  if (inputs.empty()) return absl::InvalidArgumentError("no inputs given");
  return inputs;
}

absl::StatusOr<std::shared_ptr<const Source>> OpenInputSource(
    const tally_input* given, const Remote& remote) {
  ASSIGN_OR_RETURN(const GivenInput input, InputOf(given, InputUse::kRead));
  if (input.source) return input.source;
  return OpenSource(input.location, remote);
}

absl::StatusOr<Remote> RemoteOf(
    const tally_remote* given,
    const std::function<void(const absl::Status&)>& notice) {
  ASSIGN_OR_RETURN(const tally_remote remote, Load(given));
  RETURN_IF_ERROR(CheckFlags(remote.flags, TALLY_REMOTE_NO_SIGNING));
  RemoteOptions options;
  SetIfGiven(options.connections, ClampedInt(remote.connections));
  if (remote.attempts > 0) options.retries = ClampedInt(remote.attempts - 1);
  SetIfGiven(options.timeout_seconds, remote.timeout_milliseconds / 1000.0);
  SetIfGiven(options.cache_directory, remote.cache_directory);
  SetIfGiven(options.cache_bytes, remote.cache_bytes);
  options.sign_requests = !(remote.flags & TALLY_REMOTE_NO_SIGNING);
  SetIfGiven(options.endpoint_url, remote.endpoint_url);
  SetIfGiven(options.region, remote.region);
  SetIfGiven(options.profile, remote.profile);
  SetIfGiven(options.access_key_id, remote.access_key_id);
  SetIfGiven(options.secret_access_key, remote.secret_access_key);
  SetIfGiven(options.session_token, remote.session_token);
  options.notice = notice;
  return Remote(options);
}

}  // namespace tally::c
