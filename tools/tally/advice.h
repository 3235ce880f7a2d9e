// The likely fix for a command line that did not work.

#pragma once

#include <optional>
#include <span>
#include <string>

#include "tools/tally/command.h"

namespace tally::cli {

// The end of a message that says `words[0]` is not a command.
std::string AdviseOnCommand(std::span<const std::string> words);

// A whole message, if the archive is in the wrong place or is a tar or a zip.
// `operands` index `words`, which are those after the command's name.
std::optional<std::string> AdviseOnOperands(const std::string& command,
                                            std::span<const std::string> words,
                                            std::span<const size_t> operands,
                                            const ArchiveOperand& archive);

// Rewords a failure to find a file whose name is a URL.
absl::Status AdviseDownload(const absl::Status& failure);

// Adds to a failure that says data is lost.
absl::Status AdviseSalvage(const absl::Status& failure);

}  // namespace tally::cli
