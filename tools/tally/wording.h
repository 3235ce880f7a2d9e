// Small pieces of text for people.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace tally::cli {

// A name and what it means, in two columns that fit 80 characters.
std::string HelpRow(std::string_view name, std::string_view meaning);

// "; did you mean 'x'?" if one of `known` is near `typed`, or else nothing.
std::string DidYouMean(std::string_view typed,
                       std::span<const std::string> known);

// `word` as a shell must be given it.
std::string ShellWord(std::string_view word);

// "1,234,567"
std::string Grouped(uint64_t number);
// "1 member", "1,200 members"
std::string Counted(uint64_t number, std::string_view noun);
// "512 B", "1.3 GB"
std::string RoundedSize(uint64_t bytes);
// "0.3 s", "42 s", "5 min", "2.5 h"
std::string RoundedTime(double seconds);
// "2024-05-17 09:30:00", in the local zone.
std::string LocalTime(int64_t seconds);

}  // namespace tally::cli
