#include "lib/search/output/totals.h"

namespace tally {

SearchTotals& SearchTotals::operator+=(const SearchTotals& other) {
  members += other.members;
  members_found += other.members_found;
  selected_lines += other.selected_lines;
  compressed_members += other.compressed_members;
  matches += other.matches;
  bytes_searched += other.bytes_searched;
  bytes_printed += other.bytes_printed;
  elapsed += other.elapsed;
  undated_members += other.undated_members;
  return *this;
}

}  // namespace tally
