// Contents for the recipes. The C++ standard fixes what std::mt19937 gives.

#pragma once

#include <cstdint>
#include <random>
#include <string>

namespace tally::test {

inline std::string Repeated(const std::string& text, size_t times) {
  std::string all;
  for (; times > 0; --times) all += text;
  return all;
}

inline std::string Noise(uint32_t seed, size_t size) {
  std::mt19937 random(seed);
  std::string bytes(size, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random());
  return bytes;
}

// Lines of words, some much commoner than others.
inline std::string Prose(uint32_t seed, size_t size) {
  constexpr const char* kWords[] = {
      "the",   "a",      "banana", "of",      "count", "and",     "trie",
      "row",   "page",   "in",     "bandana", "holds", "every",   "piece",
      "Tally", "sample", "42",     "(walks)", "end.",  "segment", "commit,"};
  std::mt19937 random(seed);
  std::string text;
  while (text.size() < size) {
    const size_t choices = 1 + random() % std::size(kWords);
    text += kWords[random() % choices];
    text += random() % 9 == 0 ? '\n' : ' ';
  }
  return text;
}

// A word that is repeated n times makes runs of n rows. Words of each of these
// sets of letters sort together, and so make blocks with runs of one scale.
inline std::string RunsOfEveryLength(uint32_t seed) {
  std::mt19937 random(seed);
  std::string text;
  char first_letter = 'a';
  for (size_t times = 1; times < 1'000; times *= 3, first_letter += 3) {
    for (size_t size = 0; size < 600 + 40 * times;) {
      std::string word(6 + random() % 8, '\0');
      for (char& letter : word) {
        const size_t choices = 1 + random() % 3;
        letter = static_cast<char>(first_letter + random() % choices);
      }
      const size_t its_times = 1 + random() % (2 * times);
      text += Repeated(word, its_times) + "\n";
      size += word.size() * its_times;
    }
  }
  return text;
}

}  // namespace tally::test
