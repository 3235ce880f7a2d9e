// Finds the files that a job names.

#pragma once

#include <deque>
#include <string>
#include <string_view>

#include "lib/files/pack/input.h"
#include "lib/files/pack/input_tree.h"

namespace tally {

// Owns what a walk found.
struct WalkResult {
  std::deque<Operand> operands;
  std::deque<Input> inputs;
};

// Lists and describes all that the tree's options name and do not exclude.
// The result has each path once, and nothing below a file. A file that is left
// out to keep it so is a warning.
absl::StatusOr<Inputs> Walk(InputTree& tree, WalkResult& found);

// The member's path for a path as it was typed. `prefix` may be empty.
std::string StoredPath(std::string_view prefix, std::string_view typed);

// Keeps the order of equal paths.
void SortByPath(Inputs& inputs);

// Whether sorted `inputs` have `path`, and whether they have anything below it.
bool HasPath(const Inputs& inputs, std::string_view path);
bool HasPathBelow(const Inputs& inputs, std::string_view path);

}  // namespace tally
