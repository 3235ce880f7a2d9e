// Segments to test, and what a plain scan says of their pieces.

#pragma once

#include <cstdint>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "lib/index/segment/body.h"
#include "lib/index/segment/layout.h"
#include "lib/index/segment/segment.h"
#include "tests/common/random_text.h"

namespace tally::test {

using Strings = std::vector<std::string>;

// Over a few bytes, newline and NUL among them, with repeats and copies.
Strings RandomPieces(std::mt19937& random, size_t longest);
Layout RandomLayout(std::mt19937& random);
// Mostly one that occurs.
std::string RandomPattern(std::mt19937& random, const Strings& pieces);

std::vector<Piece> PiecesOf(const Strings& pieces);
// A trie, however large.
std::string TrieBody(const Strings& pieces, const Layout& layout);
std::string LineTrieBody(const Strings& pieces, const Layout& layout);
std::string StoredBody(const Strings& pieces, const Layout& layout);
SegmentBody BodyOf(const std::string& body);
std::unique_ptr<Segment> OpenBody(std::string body);
// What Segment::Verify says, within `memory`.
absl::Status Verified(const Segment& segment, uint64_t memory = kAnyMemory);
// Of each of its records.
Strings PayloadsOf(std::string_view body);

// Where any of the patterns ends, in order.
std::vector<Position> ScanFor(const Strings& pieces, const Strings& patterns);
std::vector<Excerpt> ScanForExcerpts(const Strings& pieces,
                                     const std::vector<Position>& hits,
                                     Surroundings surroundings);

}  // namespace tally::test
