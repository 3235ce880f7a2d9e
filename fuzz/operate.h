#pragma once

#include <memory>
#include <string>

#include "lib/support/crypt/unlocker.h"

namespace tally::fuzz {

// Everything that tally does with an archive. If verify passes it, the answers
// must also be right. With `keys`, what it writes is encrypted.
void Operate(const std::string& bytes,
             const std::shared_ptr<crypt::Unlocker>& keys = nullptr);

}  // namespace tally::fuzz
