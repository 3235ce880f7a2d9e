// A library that is loaded on first use, so that tally starts without it.

#pragma once

#include <dlfcn.h>

#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

namespace tally {

// Stays loaded until the process ends.
class SharedLibrary {
 public:
  explicit SharedLibrary(const char* file)
      : handle_(dlopen(file, RTLD_LAZY | RTLD_LOCAL)),
        complete_(handle_ != nullptr) {}

  template <typename Function>
  void Resolve(Function& to, const char* name, const char* version = nullptr) {
    if (!complete_) return;
    to = reinterpret_cast<Function>(version ? dlvsym(handle_, name, version)
                                            : dlsym(handle_, name));
    complete_ = to != nullptr;
  }

  // FailedPrecondition if the library or one of the functions is missing.
  absl::Status Check(const std::string& title) const {
    if (complete_) return absl::OkStatus();
    return absl::FailedPreconditionError(absl::StrCat(
        "this needs ", title, ", which did not load: ", dlerror()));
  }

 private:
  void* const handle_;
  bool complete_;
};

}  // namespace tally
