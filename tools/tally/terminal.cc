#include "tools/tally/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace tally::cli {
namespace {

std::string Variable(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

bool IsSmartTerminal(int fd) {
  const std::string kind = Variable("TERM");
  return !kind.empty() && kind != "dumb" && isatty(fd) != 0;
}

bool TakesColor(int fd) {
  return Variable("NO_COLOR").empty() && IsSmartTerminal(fd);
}

bool IsInForeground(int fd) {
  const pid_t group = tcgetpgrp(fd);
  return group <= 0 || group == getpgrp();
}

int Columns(int fd) {
  winsize size{};
  return ioctl(fd, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col
                                                              : 80;
}

bool LocaleIsUtf8() {
  for (const char* name : {"LC_ALL", "LC_CTYPE", "LANG"}) {
    const std::string locale = absl::AsciiStrToLower(Variable(name));
    if (locale.empty()) continue;
    return absl::StrContains(locale, "utf-8") ||
           absl::StrContains(locale, "utf8");
  }
  return false;
}

}  // namespace tally::cli
