// An object on a server, as a Source.

#pragma once

#include <memory>
#include <string>

#include "format/status.h"
#include "lib/include/tally/source.h"
#include "lib/remote/client.h"

namespace tally::remote {

// As Remote::Open. The source keeps `client`.
absl::StatusOr<std::shared_ptr<const Source>> OpenUrl(
    std::shared_ptr<Client> client, const std::string& url);

}  // namespace tally::remote
