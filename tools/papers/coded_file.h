// The file that every coder's bits travel in:
//
//   "TLAB"    4 bytes
//   version   1 byte, 1
//   method    a varint length and the name
//   size      a varint: the bytes of the text
//   text sum  8 bytes: XXH3 of the text as it is restored
//   bits      padded with zeros to a whole byte
//   file sum  8 bytes: XXH3 of all before it

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tools/papers/hunt/counting_trie.h"
#include "tools/papers/methods.h"

namespace tally::lab {

inline constexpr std::string_view kCodedFileMagic = "TLAB";

// InvalidArgument if the method is no coder, or cannot code this text.
absl::StatusOr<std::string> EncodeFile(const NamedMethod& method,
                                       std::string_view text);
// Also gives the bits that the file holds.
absl::StatusOr<std::string> EncodeFile(const NamedMethod& method,
                                       std::string_view text,
                                       Encoding& encoding);

// All that the method reports, with sizes from the bits that it writes.
absl::StatusOr<Quantities> Measure(const NamedMethod& method,
                                   std::string_view text);

struct DecodeOptions {
  // A few bits can stand for a long text, so the size that a file claims is
  // limited. If unset: 16 MiB or 100 times the file's size, whichever is more.
  std::optional<uint64_t> max_size;
  int threads = 1;
};

// InvalidArgument for a foreign file, Unimplemented for a newer one, DataLoss
// for a damaged one, and ResourceExhausted for one over the limit.
absl::StatusOr<std::string> DecodeFile(std::string_view file,
                                       const DecodeOptions& options = {});

// The same for a counting trie, which may hold several texts. As a text they
// are decoded end to end.
absl::StatusOr<std::string> EncodeTrieFile(const NamedMethod& method,
                                           const CountingTrie& trie);
absl::StatusOr<CountingTrie> DecodeTrieFile(std::string_view file,
                                            const DecodeOptions& options = {});

// Replaces the last 8 bytes, which there must be, with the file sum.
void SealFile(std::string& file);

}  // namespace tally::lab
