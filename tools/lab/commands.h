// The commands of tally-lab. command_line.cc describes each, and fills its
// arguments.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "format/status.h"

namespace tally::lab {

// Each command uses some of these.
struct Arguments {
  std::string method;
  std::string input;
  std::string output;
  std::vector<std::string> inputs;
  std::vector<std::string> methods;
  std::string paper;
  std::string format;
  std::string pattern;
  std::string table;
  std::string alphabet;
  std::vector<uint32_t> offsets = {0};
  std::optional<uint64_t> max_size;
  std::optional<uint32_t> text_number;
  uint64_t bit = 0;
  uint32_t size = 0;
  int threads = 1;
  bool decode = false;
  bool locate = false;
  bool permutations = false;
  bool show = false;
};

// coding.cc
absl::Status RunMethods(const Arguments& arguments);
absl::Status RunEncode(const Arguments& arguments);
absl::Status RunDecode(const Arguments& arguments);
absl::Status RunMeasure(const Arguments& arguments);
absl::Status RunFlip(const Arguments& arguments);
absl::Status RunCode(const Arguments& arguments);
absl::Status RunMultisets(const Arguments& arguments);

// compare.cc
absl::Status RunCompare(const Arguments& arguments);

// trees.cc
absl::Status RunTree(const Arguments& arguments);

// tries.cc
absl::Status RunCounts(const Arguments& arguments);
absl::Status RunSearch(const Arguments& arguments);
absl::Status RunBwt(const Arguments& arguments);
absl::Status RunMerge(const Arguments& arguments);

}  // namespace tally::lab
