// Reads one command's arguments.

#pragma once

#include <memory>
#include <span>
#include <string>

#include "tools/tally/command.h"

namespace tally::cli {

class Parser : public Arguments {
 public:
  static std::unique_ptr<Parser> Create(const CommandInfo& command);

  // Runs the handlers. False if the arguments ask for help instead.
  virtual absl::StatusOr<bool> Parse(std::span<const std::string> typed) = 0;

  // After Parse: the indices of the typed words that were operands.
  virtual std::span<const size_t> operand_words() const = 0;

  virtual std::string Usage() const = 0;
  virtual std::string Help() const = 0;
};

}  // namespace tally::cli
