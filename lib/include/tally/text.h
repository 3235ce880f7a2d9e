// Text that passes between people and a program, read and written as the tally
// command does. All of these are thread-safe. Those that return no status may
// throw std::bad_alloc, as the string that they build does.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace tally {
inline namespace v1 {

// The lines of a list that someone saved, such as patterns or paths, without
// their ends. LF or CR LF ends a line, a byte order mark is dropped, and UTF-16
// that has one becomes UTF-8. Empty lines are kept; no bytes are no lines.
//
// A CR alone may be part of a line or the end of one. It is kept in its line,
// and `warning` hears of the first. If `warning` is empty, the call fails with
// InvalidArgument instead.
absl::StatusOr<std::vector<std::string>> ParseList(
    std::string_view bytes,
    const std::function<void(const absl::Status&)>& warning = nullptr);

// `bytes` on one line that cannot drive a terminal. Backslashes, control
// characters and bytes that are not UTF-8 become C escapes, such as \n and
// \033, except for the ASCII characters in `kept`.
std::string EscapeForTerminal(std::string_view bytes,
                              std::string_view kept = "");

// Whether the path `a` comes before `b` when numbers in them go by value, so
// that v4 is before v10. Paths are compared a part at a time, and each part as
// GNU sort -V compares names. Only equal paths are equivalent.
bool VersionLess(std::string_view a, std::string_view b);

// Appends `text`, which is UTF-8, as a JSON string.
void AppendJsonString(std::string_view text, std::string& out);

// Appends any bytes as ripgrep writes them: {"text":"..."} if they are UTF-8,
// and {"bytes":"..."} in base 64 if not.
void AppendJsonBytes(std::string_view bytes, std::string& out);

}  // namespace v1
}  // namespace tally
