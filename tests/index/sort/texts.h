// Texts that are hard on a suffix sorter, for its tests and its benchmark.

#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tally::test {

struct TextKind {
  std::string_view name;
  // The same pieces every time, of about `size` bytes together.
  std::vector<std::string> (*make)(size_t size);
};

std::span<const TextKind> TextKinds();

}  // namespace tally::test
