// One attempt at one GET.

#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/remote/http/response.h"

namespace tally::remote {

// Is given the body of a response that succeeded, in order, on any thread.
// Response::body_bytes is where `bytes` begin in it, so 0 again after a retry.
// Returns false to do without the rest.
using Receiver = std::function<bool(const Response&, std::string_view bytes)>;

struct Transfer {
  enum class Outcome {
    kNotBegun,     // Another of its batch timed out or found no server.
    kAnswered,     // With any status.
    kDeclined,     // By the receiver.
    kTimedOut,     // Nothing came for too long.
    kUnreachable,  // No such host, or nothing listens there.
    kBroken,       // In a way that may not happen again.
    kFailed,       // In a way that will, such as by a bad certificate.
  };

  std::string url;
  std::vector<std::string> headers;
  std::string ca_file;  // In place of the usual authorities, unless empty.
  const Receiver* receive = nullptr;

  Outcome outcome = Outcome::kNotBegun;
  Response response;
  // Why there was no answer, ended by a NUL. It quotes no URL.
  std::array<char, 320> cause = {};
};

}  // namespace tally::remote
