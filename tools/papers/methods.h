// The methods by name. methods.inc is their table.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tools/papers/core/coder.h"

namespace tally::lab {

enum class Kind {
  kLossless,
  kLossy,
  kExample,  // Lossless, but only for the few bytes of a paper's example.
  kMeasure,  // No coder.
};

const char* NameOf(Kind kind);

struct MethodInfo {
  std::string name;
  Kind kind = Kind::kLossless;
  std::string_view paper;
  std::string_view family;  // The name, with a range for each of its numbers.
  std::string_view summary;
};

// Every method without numbers, and a few of each family.
std::vector<MethodInfo> ListMethods();

struct NamedMethod {
  MethodInfo info;
  MethodPtr method;

  // InvalidArgument if it only measures.
  absl::StatusOr<const Coder*> GetCoder() const;
};

// Takes any member of a family. NotFound for any other name.
absl::StatusOr<NamedMethod> FindMethod(std::string_view name, int threads = 1);

// The same among one paper's methods. Where two papers use one name for
// different files, the later's method is NAME-PAPER, and this finds it as NAME.
absl::StatusOr<NamedMethod> FindMethodIn(std::string_view paper,
                                         std::string_view name,
                                         int threads = 1);

}  // namespace tally::lab
