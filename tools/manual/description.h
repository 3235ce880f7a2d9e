// The programs' command lines as plain values, read from the definitions that
// make their --help.

#pragma once

#include <string>
#include <vector>

namespace tally::manual {

struct Flag {
  std::vector<std::string> names;  // Such as "-n" and "--line-number".
  std::string help;
  std::string value_name;            // Empty for a switch.
  bool value_is_optional = false;    // Then it can only follow "=".
  std::vector<std::string> choices;  // Empty if any value will do.
};

struct Operand {
  // "PATTERN ARCHIVE" is two operands, of which only the last may repeat. The
  // flags that `help` names then take the place of the first.
  std::string name;
  std::string help;
  bool required = true;
  bool repeats = false;
};

struct Command {
  std::string name;
  std::string summary;
  std::string details;  // Paragraphs, then "Example:" and indented lines.
  std::vector<Operand> operands;
  std::vector<Flag> flags;
};

struct Program {
  std::string name;
  std::string details;  // As a command's.
  std::vector<Command> commands;
};

Program DescribeTally();
Program DescribeLab();

}  // namespace tally::manual
