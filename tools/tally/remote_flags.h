// The flags for archives that are named by URL.

#pragma once

#include <string>

#include "lib/include/tally/remote.h"
#include "tools/tally/command.h"

namespace tally::cli {

// --connections, --retries, --timeout, --cache, --cache-size and
// --no-sign-request.
void DeclareRemoteFlags(Arguments& arguments);

// The connections that all of the command's URLs share. The flags must have
// been parsed. Thread-safe.
const Remote& SharedRemote();

// The rounds, requests and bytes so far. Empty if there have been none.
std::string DescribeTraffic();

}  // namespace tally::cli
