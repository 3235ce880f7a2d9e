// A caller's sources, streams and sinks, as the library's.

#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/c/io.h"
#include "lib/include/tally/remote.h"
#include "lib/include/tally/source.h"

namespace tally::c {

// Each of these is null if `given` is.
absl::StatusOr<std::shared_ptr<const Source>> SourceOf(
    const tally_source* given);
absl::StatusOr<std::shared_ptr<Stream>> StreamOf(const tally_stream* given);
absl::StatusOr<std::unique_ptr<Sink>> SinkOf(const tally_sink* given);

// What a call does with an input, which decides the fields that it may have.
enum class InputUse { kRead, kMerge, kImport };

struct GivenInput {
  std::string location;  // Or the name of one of the next two.
  std::shared_ptr<const Source> source;
  std::shared_ptr<Stream> stream;
  std::string directory;
};

absl::StatusOr<GivenInput> InputOf(const tally_input* given, InputUse use);
// There must be at least one.
absl::StatusOr<std::vector<GivenInput>> InputsOf(const tally_input* const* list,
                                                 InputUse use);

// The input as a source, wherever it lies.
absl::StatusOr<std::shared_ptr<const Source>> OpenInputSource(
    const tally_input* given, const Remote& remote);

absl::StatusOr<Remote> RemoteOf(
    const tally_remote* given,
    const std::function<void(const absl::Status&)>& notice);

inline absl::Status CheckOneOutput(const char* path, const tally_sink* sink) {
  if ((path == nullptr) != (sink == nullptr)) return absl::OkStatus();
  return absl::InvalidArgumentError("give either a path or a sink");
}

// Returns `write(sink)` if there is a sink, and otherwise `write(path)`.
template <typename Write>
auto WriteTo(const char* path, const tally_sink* sink, const Write& write)
    -> decltype(write(std::string())) {
  RETURN_IF_ERROR(CheckOneOutput(path, sink));
  if (path != nullptr) return write(std::string(path));
  ASSIGN_OR_RETURN(const std::unique_ptr<Sink> own, SinkOf(sink));
  return write(*own);
}

}  // namespace tally::c
