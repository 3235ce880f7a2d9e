#include "tests/index/sort/oracle.h"

#include <divsufsort.h>

#include <algorithm>
#include <utility>

namespace tally::test {
namespace {

// libdivsufsort sorts the suffixes of bytes. So the pieces are reversed, and
// spelled in a code that keeps their order and leaves room for markers: a
// marker is 0, 0 and its piece's number, and the byte 0 is 0, 1.
struct Spelling {
  struct Row {
    bool exists = false;  // False within a code word.
    uint8_t follower = 0;
    int32_t window = -1;
  };

  // Puts a code word in front; the vectors are reversed when all are in.
  void Prepend(std::initializer_list<uint8_t> word, Row row) {
    bytes.insert(bytes.end(), std::rbegin(word), std::rend(word));
    rows.resize(bytes.size());
    rows.back() = row;
  }

  std::vector<uint8_t> bytes;
  std::vector<Row> rows;
};

}  // namespace

Rows OracleRows(const std::vector<std::string>& pieces, uint32_t stride_shift) {
  Rows rows{.samples = {stride_shift}};
  Spelling spelling;
  for (const std::string& piece : pieces) {
    const size_t number = rows.lengths.size();
    rows.lengths.push_back(piece.size());
    spelling.Prepend(
        {0, 0, static_cast<uint8_t>(number >> 8), static_cast<uint8_t>(number)},
        {true, static_cast<uint8_t>(piece[0])});
    uint16_t newlines = 0;
    for (size_t length = 1; length <= piece.size(); ++length) {
      const uint8_t byte = piece[length - 1];
      Spelling::Row row = {true, static_cast<uint8_t>(piece[length])};
      newlines += byte == '\n';
      if (length % (1U << stride_shift) == 0 || length == piece.size()) {
        row.window = rows.samples.newlines.size();
        rows.samples.newlines.push_back(std::exchange(newlines, 0));
      }
      byte == 0 ? spelling.Prepend({0, 1}, row) : spelling.Prepend({byte}, row);
    }
  }
  std::reverse(spelling.bytes.begin(), spelling.bytes.end());
  std::reverse(spelling.rows.begin(), spelling.rows.end());
  std::vector<saidx_t> suffixes(spelling.bytes.size());
  divsufsort(spelling.bytes.data(), suffixes.data(), suffixes.size());

  rows.bytes = Buffer<uint8_t>(suffixes.size());
  rows.samples.rows.resize(rows.samples.newlines.size());
  uint32_t count = 0;
  for (const saidx_t suffix : suffixes) {
    const Spelling::Row& row = spelling.rows[suffix];
    if (!row.exists) continue;
    if (row.window >= 0) rows.samples.rows[row.window] = count;
    rows.bytes[count++] = row.follower;
  }
  rows.bytes.Shorten(count);
  return rows;
}

}  // namespace tally::test
