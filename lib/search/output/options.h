// How grep's flags say that lines are to be selected and shown.

#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>

#include "lib/search/output/colors.h"

namespace tally {

// What is printed of a member.
enum class Report {
  kLines,
  kCount,         // -c
  kNameIfFound,   // -l
  kNameIfAbsent,  // -L
  kNothing,       // -q
};

enum class BinaryFiles {
  kBinary,        // Say that it matches. A NUL ends a line.
  kText,          // -a
  kWithoutMatch,  // -I
};

struct LineOptions {
  static constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

  Report report = Report::kLines;
  BinaryFiles binary_files = BinaryFiles::kBinary;
  bool invert = false;              // -v
  uint64_t max_count = kUnlimited;  // -m
  uint64_t before = 0;              // -B
  uint64_t after = 0;               // -A
  // -U: a byte order mark is bytes like any other, and so is UTF-16.
  bool raw = false;

  bool json = false;            // --json. It needs Report::kLines.
  bool records = false;         // For a LineSink. So does this.
  bool with_name = true;        // -H, -h
  bool line_numbers = false;    // -n
  bool byte_offsets = false;    // -b
  bool only_matching = false;   // -o
  bool nul_after_name = false;  // -Z
  // Printed between groups of lines. grep has one, "--" by default, if any of
  // -A, -B and -C is given, even as 0.
  std::optional<std::string> group_separator;
  std::optional<Colors> colors;  // --color
};

}  // namespace tally
