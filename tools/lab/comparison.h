// Methods side by side on some files.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace tally::lab {

struct Comparison {
  struct Size {
    uint64_t bytes = 0;       // As the method's paper counts them.
    uint64_t file_bytes = 0;  // All that `encode` writes.
  };

  struct File {
    std::string name;  // Printable.
    uint64_t bytes = 0;
    double entropy = 0;       // Of order 0, in bits a byte.
    std::vector<Size> sizes;  // For each method.

    double BitsPerByte(uint64_t coded_bytes) const {
      return bytes == 0 ? 0 : 8.0 * coded_bytes / bytes;
    }
  };

  std::vector<std::string> methods;
  std::vector<File> files;
};

// An SVG image with a panel of bars for each file.
std::string ToChart(const Comparison& comparison);

}  // namespace tally::lab
