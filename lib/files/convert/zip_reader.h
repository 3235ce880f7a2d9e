#pragma once

#include <string>

#include "lib/files/convert/entry.h"
#include "lib/files/convert/zip_directory.h"
#include "lib/include/tally/source.h"
#include "lib/support/base/listener.h"

namespace tally {

// Visits a zip's entries in the order of their data. `code_page` is as in
// ImportSet.
absl::Status ReadZip(const Source& zip, ZipDirectory directory,
                     const std::string& code_page, const Listener& listener,
                     const EntryVisitor& visit);

}  // namespace tally
