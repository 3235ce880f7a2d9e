// Pieces to the body of a segment's frame.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/commit.h"
#include "format/time_spans.h"
#include "format/time_table.h"
#include "lib/index/segment/layout.h"
#include "lib/index/segment/line_trie/line_survey.h"
#include "lib/index/segment/segment.h"
#include "lib/index/sort/rows.h"
#include "lib/support/base/buffer.h"

namespace tally {

// Whether a trie would gain nothing on `bytes`, whose counts are given. Costs a
// small fraction of a sort.
bool IsIncompressible(std::string_view bytes, const ByteCounts& counts);

// Nothing if `layout` would have a piece trie for this text.
std::optional<LineSurvey> SurveyForLineTrie(std::string_view text,
                                            const std::vector<Piece>& pieces,
                                            const Layout& layout);

// The spans of each piece, or of none.
using PieceTimes = std::span<const format::TimeEntry>;

// Those of the pieces that lie end to end in `text`, if `layout` records them.
std::vector<format::TimeEntry> SurveyTimes(std::string_view text,
                                           const std::vector<Piece>& pieces,
                                           const Layout& layout);
// What the commit says of a segment that has these pieces.
std::optional<format::TimeSpans> SummaryOf(PieceTimes times);

// In all of these, `names` is the payload that format::EncodeNames made. There
// is at least one piece, and the pieces are within the limits of a segment.

// The pieces lie end to end in `text`. Gives a trie, or a stored segment if the
// trie turns out clearly larger than the text. Needs SortMemory at its peak.
std::string EncodeText(
    Buffer<char> text, const std::vector<Piece>& pieces, std::string_view names,
    const Layout& layout, const Milestone& passed = [](int) {},
    PieceTimes times = {});

std::string EncodeStored(std::string_view text,
                         const std::vector<Piece>& pieces,
                         std::string_view names, const Layout& layout,
                         PieceTimes times = {});

// Widens the stride until the samples are small beside the pages. The stride
// must be within the limits in format/segment_head.h.
std::string EncodeRows(Rows rows, const std::vector<Piece>& pieces,
                       std::string_view names, const Layout& layout,
                       PieceTimes times = {});

// Widens the windows until their table is small beside the pages. `survey` is
// of the same text, and fits a line trie.
std::string EncodeLineRows(LineRows rows, LineSurvey survey,
                           const std::vector<Piece>& pieces,
                           std::string_view names, const Layout& layout,
                           PieceTimes times = {});

}  // namespace tally
