// The names of compressed files. magic.h knows their first bytes.

#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "lib/support/base/magic.h"

namespace tally {

// The path for a compressed file's plain bytes: "a.GZ" gives "a", "a.tgz" gives
// "a.tar", and "a.gz-20240101" gives "a-20240101". Other paths stay the same.
std::string PlainName(std::string_view path);

// The notice that `count` compressed files were stored as they are.
absl::Status UnsearchableNotice(size_t count);

}  // namespace tally
