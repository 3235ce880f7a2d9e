// A caller's keys and keyrings, as the library's.

#pragma once

#include <vector>

#include "lib/include/tally/c/keys.h"
#include "lib/include/tally/keys.h"

namespace tally::c {

std::vector<Key> KeysOf(const tally_key* const* list);
// One with no key, for null.
Keyring KeyringOf(const tally_keyring* given);

}  // namespace tally::c
