// What the lab's tests share.

#pragma once

#include <cstddef>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "tests/common/status.h"
#include "tools/papers/coded_file.h"

namespace tally::lab {

// Sanitized builds keep to the smaller corpus files.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
inline constexpr bool kSanitized = true;
#elif defined(__has_feature)
inline constexpr bool kSanitized =
    __has_feature(address_sanitizer) || __has_feature(thread_sanitizer);
#else
inline constexpr bool kSanitized = false;
#endif

// Up to `longest` bytes of a small alphabet, with skew, runs and repeats.
std::string RandomText(std::mt19937& random, size_t longest);

// The listed lossless and lossy methods.
std::vector<std::string> GeneralCoders();

// These three fail the test on an error.
std::string Encoded(std::string_view method, std::string_view text);
std::string Measured(std::string_view method, std::string_view text,
                     std::string_view quantity);
double MeasuredNumber(std::string_view method, std::string_view text,
                      std::string_view quantity);

// Whether decoding gives what the method says that it restores.
testing::AssertionResult RoundTrips(std::string_view method,
                                    std::string_view text);

}  // namespace tally::lab
