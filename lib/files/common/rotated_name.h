// What a log's file name says of its rotation.

#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace tally {

struct RotatedName {
  enum class Mark : uint8_t {
    kNone,
    kNumber,  // Or ".old" and the like. Only rotation gives a file such a name.
    kDate,    // Some programs write to such a file.
  };

  std::string source;  // The path without its marks, and its ".gz".
  Mark mark = Mark::kNone;
};

// "a.log.2.gz", "a.log-20240131" and "a.2024-01-31.log" all have the source
// "a.log". Where a number may be part of the source, as in "10.0.0.1" or
// "worker.1.log", it is a mark only if `exists` is true of the path without it.
RotatedName ParseRotatedName(
    std::string_view path,
    const std::function<bool(const std::string&)>& exists);

// The last part of a path, and all before that.
inline std::string_view FileNameIn(std::string_view path) {
  return path.substr(path.rfind('/') + 1);
}
inline std::string_view DirectoryIn(std::string_view path) {
  return path.substr(0, path.rfind('/') + 1);
}

}  // namespace tally
