// Archives in other formats, into a tally archive.

#pragma once

#include <span>
#include <string>

#include "lib/store/write/writer.h"
#include "lib/support/base/listener.h"

namespace tally {

// Puts the entries of each tar (plain or compressed), zip or 7z file in
// `writer`, and does not commit. "-" is standard input. A later entry replaces
// an earlier one of the same path. Fails if an input is cut short or damaged.
// Nothing is unpacked to disk, but a zip or 7z from a pipe is first copied to a
// temporary file that has no name.
absl::Status Import(std::span<const std::string> paths,
                    const Listener& listener, Writer& writer);

// Whether `path` is a regular file that begins as one of those formats does.
bool LooksImportable(const std::string& path);

}  // namespace tally
