// What the terminal, if there is one, can show.

#pragma once

namespace tally::cli {

// A terminal that obeys escape sequences.
bool IsSmartTerminal(int fd);

// That, and NO_COLOR is not set.
bool TakesColor(int fd);

// False while the shell runs this process as a background job.
bool IsInForeground(int fd);

int Columns(int fd);

bool LocaleIsUtf8();

}  // namespace tally::cli
