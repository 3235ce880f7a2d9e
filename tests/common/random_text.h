// Random strings, the same on every platform.

#pragma once

#include <random>
#include <string>
#include <string_view>

namespace tally::test {

inline std::string RandomString(std::mt19937& random, size_t length,
                                std::string_view alphabet) {
  std::string text(length, '\0');
  for (char& byte : text) byte = alphabet[random() % alphabet.size()];
  return text;
}

// Of any length up to `longest`.
inline std::string RandomText(std::mt19937& random, std::string_view alphabet,
                              size_t longest) {
  return RandomString(random, random() % (longest + 1), alphabet);
}

inline std::string RandomBytes(std::mt19937& random, size_t length) {
  std::string bytes(length, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random());
  return bytes;
}

}  // namespace tally::test
