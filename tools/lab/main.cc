#include <cstdio>
#include <exception>
#include <new>
#include <string_view>

#include "tools/lab/command_line.h"

namespace {

constexpr int kErrorExit = 2;

int Fail(std::string_view message) {
  std::fprintf(stderr, "tally-lab: %.*s\n", static_cast<int>(message.size()),
               message.data());
  return kErrorExit;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const absl::Status status = tally::lab::RunCommandLine(argc, argv);
    return status.ok() ? 0 : Fail(tally::MessageOf(status));
  } catch (const std::bad_alloc&) {
    return Fail("out of memory");
  } catch (const std::exception& error) {
    return Fail(error.what());
  }
}
