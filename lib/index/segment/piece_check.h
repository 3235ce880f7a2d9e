#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "format/segment_tables.h"

struct XXH3_state_s;

namespace tally {

// Checks pieces against their hashes, one at a time, as their parts go by.
class PieceCheck {
 public:
  // `part` lies at `offset` in the piece, whose parts come in order from 0.
  // False if it is the last, and the piece does not have its hash.
  bool Add(Piece piece, uint32_t offset, std::string_view part);

 private:
  std::shared_ptr<XXH3_state_s> state_;
};

}  // namespace tally
