// Paths in the order of the versions that they name. The rules for one name are
// those of "Version sort ordering" in the manual of GNU coreutils.

#include <algorithm>
#include <compare>
#include <cstddef>
#include <string_view>

#include "absl/strings/ascii.h"
#include "lib/include/tally/text.h"

namespace tally {
namespace {

// Takes the digits that `text` begins with, and gives them without leading
// zeros.
std::string_view TakeVersionNumber(std::string_view& text) {
  const std::string_view digits =
      text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits.substr(std::min(digits.find_first_not_of('0'), digits.size()));
}

// A tilde comes first, then a number or the end, then letters, then the rest.
int VersionRankOfFirst(std::string_view text) {
  if (text.empty() || absl::ascii_isdigit(text[0])) return 0;
  const auto byte = static_cast<unsigned char>(text[0]);
  if (byte == '~') return -1;
  return absl::ascii_isalpha(byte) ? byte : 256 + byte;
}

std::strong_ordering CompareVersionRuns(std::string_view a,
                                        std::string_view b) {
  while (!a.empty() || !b.empty()) {
    const int rank = VersionRankOfFirst(a);
    if (const auto order = rank <=> VersionRankOfFirst(b); order != 0) {
      return order;
    }
    if (rank != 0) {
      a.remove_prefix(1);
      b.remove_prefix(1);
      continue;
    }
    const std::string_view x = TakeVersionNumber(a);
    const std::string_view y = TakeVersionNumber(b);
    if (x != y) return x.size() != y.size() ? x.size() <=> y.size() : x <=> y;
  }
  return std::strong_ordering::equal;
}

// Without suffixes such as ".tar.gz", so that "v1.tly" is before "v1.1.tly".
std::string_view WithoutExtensions(std::string_view name) {
  const auto fits = [](char byte) {
    return absl::ascii_isalnum(byte) || byte == '~';
  };
  for (size_t dot = 0; (dot = name.rfind('.')) != std::string_view::npos;) {
    const std::string_view extension = name.substr(dot + 1);
    if (extension.empty() || absl::ascii_isdigit(extension[0]) ||
        !std::ranges::all_of(extension, fits)) {
      break;
    }
    name = name.substr(0, dot);
  }
  return name;
}

// "", "." and ".." come first, and then hidden names.
int VersionClassOf(std::string_view name) {
  if (name.empty() || name == "." || name == "..") {
    return static_cast<int>(name.size());
  }
  return name[0] == '.' ? 3 : 4;
}

std::strong_ordering CompareVersionNames(std::string_view a,
                                         std::string_view b) {
  std::strong_ordering order = VersionClassOf(a) <=> VersionClassOf(b);
  if (order == 0) {
    order = CompareVersionRuns(WithoutExtensions(a), WithoutExtensions(b));
  }
  if (order == 0) order = CompareVersionRuns(a, b);
  return order == 0 ? a <=> b : order;
}

}  // namespace

bool v1::VersionLess(std::string_view a, std::string_view b) {
  while (true) {
    const std::string_view x = a.substr(0, a.find('/'));
    const std::string_view y = b.substr(0, b.find('/'));
    if (x != y) return CompareVersionNames(x, y) < 0;
    if (x.size() == a.size() || y.size() == b.size()) {
      return a.size() < b.size();
    }
    a.remove_prefix(x.size() + 1);
    b.remove_prefix(y.size() + 1);
  }
}

}  // namespace tally
