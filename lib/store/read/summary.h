// What an archive's bytes are spent on.

#pragma once

#include <cstdint>

#include "lib/store/read/archive.h"

namespace tally {

struct Summary {
  uint64_t stored_segments = 0;

  // Bytes, which add up to Archive::end().
  uint64_t tries = 0;
  uint64_t stored = 0;
  uint64_t counts = 0;
  uint64_t samples = 0;
  uint64_t pieces = 0;
  uint64_t names = 0;
  uint64_t catalogs = 0;
  uint64_t commit = 0;
  uint64_t parity = 0;
  uint64_t framing = 0;  // The header, labels and segments' heads.
  uint64_t history = 0;  // Frames that only earlier commits name.
};

// Reads the head of each segment.
absl::StatusOr<Summary> Summarise(const Archive& archive);

// Of order 0, in bits a byte.
double Entropy(const ByteCounts& counts);

}  // namespace tally
