// Where a new archive goes.

#pragma once

#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "lib/api/job.h"
#include "lib/include/tally/change.h"
#include "lib/include/tally/source.h"
#include "lib/support/io/disk_file.h"

namespace tally::api {

// A path, or a caller's sink. Both convert to it, so one body serves both
// overloads of a public call.
class Output {
 public:
  // NOLINTBEGIN(google-explicit-constructor)
  Output(std::string path) : path_(std::move(path)) {}
  Output(Sink& sink) : sink_(&sink) {}
  // NOLINTEND(google-explicit-constructor)

  bool is_sink() const { return sink_ != nullptr; }
  // Empty for a sink.
  const std::string& path() const { return path_; }

  // The file to write, which refers to the sink. Publishing it gives it its
  // name, or finishes the sink.
  absl::StatusOr<std::shared_ptr<NewFile>> Create(const ChangeOptions& options,
                                                  Job& job) const;

 private:
  std::string path_;
  Sink* sink_ = nullptr;
};

}  // namespace tally::api
