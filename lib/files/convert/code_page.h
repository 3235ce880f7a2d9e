#pragma once

#include <iconv.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace tally {

// An encoding that iconv knows. For use from one thread.
class CodePage {
 public:
  // A bare number such as 932 stands for CP932.
  static absl::StatusOr<CodePage> Open(const std::string& name) {
    const bool bare = name.find_first_not_of("0123456789") == std::string::npos;
    auto* const handle =
        iconv_open("UTF-8", (bare ? "CP" + name : name).c_str());
    if (reinterpret_cast<intptr_t>(handle) != -1) return CodePage(handle);
    return absl::InvalidArgumentError("the code page '" + name +
                                      "' is not known to iconv");
  }

  // Nothing if `text` is not in this encoding.
  std::optional<std::string> ToUtf8(std::string text) {
    std::string utf8(4 * text.size() + 4, '\0');
    char* in = text.data();
    char* out = utf8.data();
    size_t in_left = text.size();
    size_t out_left = utf8.size();
    const size_t result = iconv(handle_.get(), &in, &in_left, &out, &out_left);
    iconv(handle_.get(), nullptr, nullptr, &out, &out_left);  // Flushes it.
    if (result != 0) return std::nullopt;
    utf8.resize(utf8.size() - out_left);
    return utf8;
  }

 private:
  explicit CodePage(iconv_t handle) : handle_(handle, iconv_close) {}

  std::unique_ptr<void, int (*)(iconv_t)> handle_;
};

}  // namespace tally
