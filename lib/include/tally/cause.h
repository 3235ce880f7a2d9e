// Tells apart some failures that share a code, so that a program need not read
// their messages.
#pragma once

namespace tally {
inline namespace v1 {

// The type of a payload, whose value is one of those below. A later release may
// add values, and give one to a failure that has none today.
inline constexpr char kCausePayload[] = "tally/cause";

// NotFound: a directory holds only some shards of a set.
inline constexpr char kCauseMissingShard[] = "missing_shard";

// FailedPrecondition: an archive that is to be changed is not encrypted, though
// the options speak of keys.
inline constexpr char kCauseNotEncrypted[] = "not_encrypted";
// FailedPrecondition: the format that was asked for has no encryption.
inline constexpr char kCauseFormatCannotEncrypt[] = "format_cannot_encrypt";

// DataLoss, in an encrypted archive's key table. Repair needs a second copy of
// the archive to mend any of these.

// Its two copies are intact, and one is newer. A change with a key mends that.
inline constexpr char kCauseKeyTableOutdated[] = "key_table_outdated";
// Neither copy is intact, or they contradict each other.
inline constexpr char kCauseKeyTableLost[] = "key_table_lost";
// Someone without a key changed it.
inline constexpr char kCauseKeyTableAltered[] = "key_table_altered";

}  // namespace v1
}  // namespace tally
