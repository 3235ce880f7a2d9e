// A whole object, from a server that ignores ranges.

#pragma once

#include <memory>
#include <string_view>

#include "format/status.h"
#include "lib/remote/http/response.h"
#include "lib/support/io/scratch_file.h"

namespace tally::remote {

// Receives a body into a temporary file, which is made when it is needed.
class Download {
 public:
  // As a Receiver.
  bool Receive(const Response& response, std::string_view bytes) {
    status_ = Write(response, bytes);
    return status_.ok();
  }

  // The file, once `response` has come whole.
  absl::StatusOr<std::shared_ptr<const Source>> Finish(
      const Response& response) {
    status_.Update(Write(response, ""));
    if (status_.ok()) return file_;
    // A fault of this machine's disk must not pass for one of the archive.
    return absl::ResourceExhaustedError(status_.message());
  }

 private:
  absl::Status Write(const Response& response, std::string_view bytes) {
    if (!file_) {
      ASSIGN_OR_RETURN(file_, CreateScratchFile("its temporary copy"));
    }
    return file_->Write(response.body_bytes, bytes);
  }

  std::shared_ptr<File> file_;
  absl::Status status_;
};

}  // namespace tally::remote
