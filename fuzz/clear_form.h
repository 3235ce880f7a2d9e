// An encrypted archive in a form that is worth mutating: its header, the start
// of one key table, and its frames with the text in place of the ciphertext.

#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "lib/store/read/archive.h"

namespace tally::fuzz {

// What the target takes before a clear form.
inline constexpr size_t kEditBytes = 4 * 3;

// Its table has a slot for test::FixedKey, and one for a passphrase.
std::string ClearFormOf(const Archive& archive);

// The inverse, as a forger who has the master key would make it: every
// checksum, tag and MAC that can be found is right.
std::string EncryptedFrom(std::string_view clear_form);

}  // namespace tally::fuzz
