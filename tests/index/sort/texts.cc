#include "tests/index/sort/texts.h"

#include <algorithm>
#include <array>
#include <random>
#include <utility>

#include "format/limits.h"

namespace tally::test {
namespace {

using Pieces = std::vector<std::string>;

std::string Noise(size_t size, int letters, uint32_t seed = 1) {
  std::mt19937 random(seed);
  std::string text(size, 0);
  for (char& byte : text) byte = random() % letters;
  return text;
}

std::string Repeated(std::string_view unit, size_t size) {
  std::string text;
  while (text.size() < size) text += unit.substr(0, size - text.size());
  return text;
}

Pieces Fibonacci(size_t size) {
  std::string shorter = "a";
  std::string text = "ab";
  while (text.size() < size) std::swap(text, shorter.insert(0, text));
  return {text.substr(0, size)};
}

// As many LMS substrings as a text can have, nearly all distinct.
std::string Zigzag(size_t size) {
  std::string text = Noise(size, 128);
  for (size_t i = 0; i < size; i += 2) text[i] |= '\x80';
  return text;
}

// Long LMS substrings that differ only in length.
Pieces Runs(size_t size) {
  std::mt19937 random(1);
  std::string text;
  while (text.size() < size) {
    text.append(1 + random() % 3000, "\0\1\xff"[random() % 3]);
  }
  return {text};
}

// Words from a vocabulary, the first of them the most frequent.
std::string Prose(size_t size) {
  std::mt19937 random(1);
  const std::string letters = Noise(1 << 16, 26);
  std::string text;
  while (text.size() < size) {
    const size_t word = random() % (2 << random() % 15);
    for (const char letter : letters.substr(word, 2 + word % 9)) {
      text += 'a' + letter;
    }
    text += random() % 10 == 0 ? '\n' : ' ';
  }
  return text;
}

// Copies of one text, each with a few more bytes changed.
Pieces Versions(size_t size) {
  constexpr size_t kVersions = 50;
  std::mt19937 random(1);
  Pieces pieces = {Prose(size / kVersions)};
  while (pieces.size() < kVersions) {
    std::string next = pieces.back();
    for (int edit = 0; edit < 5; ++edit) next[random() % next.size()] = '#';
    pieces.push_back(std::move(next));
  }
  return pieces;
}

Pieces TinyPieces(size_t size) {
  const size_t count = std::min<size_t>(size / 3, format::kMaxSegmentPieces);
  Pieces pieces;
  std::mt19937 random(1);
  const std::string letters = Noise(size, 3);
  while (pieces.size() < count) {
    const size_t length = 1 + random() % (2 * size / count - 1);
    pieces.push_back(letters.substr(random() % (size / 2), length));
  }
  return pieces;
}

constexpr auto kTextKinds = std::to_array<TextKind>({
    {"zeros", [](size_t size) { return Pieces{std::string(size, 0)}; }},
    {"ab", [](size_t size) { return Pieces{Repeated("ab", size)}; }},
    {"period",
     [](size_t size) { return Pieces{Repeated(Noise(1000, 256), size)}; }},
    {"fibonacci", Fibonacci},
    {"runs", Runs},
    {"dna", [](size_t size) { return Pieces{Noise(size, 4)}; }},
    {"base64", [](size_t size) { return Pieces{Noise(size, 64)}; }},
    {"noise", [](size_t size) { return Pieces{Noise(size, 256)}; }},
    {"noise_twice",
     [](size_t size) { return Pieces(2, Noise(size / 2, 256)); }},
    {"noise_and_ab",
     [](size_t size) {
       return Pieces{Noise(size / 2, 256), Repeated("ab", size / 2)};
     }},
    {"zigzag", [](size_t size) { return Pieces{Zigzag(size)}; }},
    {"zigzag_often", [](size_t size) { return Pieces(40, Zigzag(size / 40)); }},
    {"prose", [](size_t size) { return Pieces{Prose(size)}; }},
    {"versions", Versions},
    {"tiny_pieces", TinyPieces},
});

}  // namespace

std::span<const TextKind> TextKinds() { return kTextKinds; }

}  // namespace tally::test
