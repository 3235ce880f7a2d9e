#include "lib/index/segment/trie.h"

#include <algorithm>
#include <array>
#include <optional>

#include "lib/index/segment/body.h"
#include "lib/index/segment/bwt/lookahead.h"
#include "lib/index/segment/bwt/pages.h"

namespace tally {
namespace {

// The rows of a node that lie in one page, counted from the page's first.
struct PagePart {
  uint32_t page = 0;
  uint32_t begin = 0;
  uint32_t end = 0;
  bool whole = false;
};

PagePart PartIn(const Pages& pages, uint32_t page, Node node) {
  const uint32_t first = pages.directory().first_rows[page];
  const uint32_t rows = pages.directory().rows(page);
  const uint32_t begin = std::max(node.begin, first) - first;
  const uint32_t end = std::min(node.end - first, rows);
  return {page, begin, end, end - begin == rows};
}

// The rows that a symbol's ranks in a page lead to.
absl::StatusOr<Node> RowsOfRanks(const Pages& pages, uint32_t page,
                                 const uint32_t* bases,
                                 format::RankRange ranks) {
  if (ranks.begin > ranks.end || ranks.end > bases[page + 1] - bases[page]) {
    return pages.Miscounted(page);
  }
  return Node{bases[page] + ranks.begin, bases[page] + ranks.end};
}

// Reads the page only if the directory cannot tell.
absl::StatusOr<Node> ChildOfPart(const Pages& pages, PagePart part,
                                 uint8_t byte) {
  ASSIGN_OR_RETURN(const uint32_t* bases, pages.LfBases(byte));
  const Node all{bases[part.page], bases[part.page + 1]};
  if (part.whole || all.empty()) return all;
  std::optional<Pages::Loaded> holder;
  ASSIGN_OR_RETURN(const format::Page* page, pages.GetOnce(part.page, holder));
  return RowsOfRanks(pages, part.page, bases,
                     page->Rank(byte, part.begin, part.end));
}

absl::StatusOr<Node> ChildIn(const Pages& pages, Node node, uint8_t byte) {
  if (node.begin >= pages.row_count()) return Node{};
  const Node all = pages.RowsEndingWith(byte);
  if (all.empty() || node.count() == pages.row_count()) return all;
  const uint32_t first = pages.Holding(node.begin);
  const uint32_t last = pages.Holding(node.end - 1);
  ASSIGN_OR_RETURN(const Node low,
                   ChildOfPart(pages, PartIn(pages, first, node), byte));
  if (first == last) return low;
  ASSIGN_OR_RETURN(const Node high,
                   ChildOfPart(pages, PartIn(pages, last, node), byte));
  return Node{low.begin, high.end};
}

// Appends in no set order.
absl::Status AppendChildrenOfPart(const Pages& pages, PagePart part,
                                  std::vector<Edge>& edges) {
  std::optional<Pages::Loaded> holder;
  ASSIGN_OR_RETURN(const format::Page* page, pages.GetOnce(part.page, holder));
  // Kept, as a walk of the trie makes millions of these calls.
  thread_local std::vector<format::SymbolRanks> found;
  found.clear();
  if (part.end - part.begin == 1) {
    const auto [symbol, rank] = page->At(part.begin);
    found.push_back({symbol, {rank, rank + 1}});
  } else {
    page->Ranks(part.begin, part.end, found);
  }
  for (const auto& [symbol, ranks] : found) {
    if (symbol == format::kEndMarker) continue;
    ASSIGN_OR_RETURN(const uint32_t* bases, pages.LfBases(symbol));
    ASSIGN_OR_RETURN(const Node child,
                     RowsOfRanks(pages, part.page, bases, ranks));
    if (!child.empty()) edges.push_back({static_cast<uint8_t>(symbol), child});
  }
  return absl::OkStatus();
}

// The directory gives the children of the pages that the node covers, and the
// pages at its two ends widen them.
absl::Status AppendChildrenAcross(const Pages& pages, PagePart low,
                                  PagePart high, std::vector<Edge>& edges) {
  if (!low.whole) RETURN_IF_ERROR(AppendChildrenOfPart(pages, low, edges));
  if (!high.whole) RETURN_IF_ERROR(AppendChildrenOfPart(pages, high, edges));
  std::array<Node, 256> children;
  for (uint32_t byte = 0; byte < children.size(); ++byte) {
    if (pages.body().head().byte_counts[byte] == 0) continue;
    ASSIGN_OR_RETURN(const uint32_t* bases, pages.LfBases(byte));
    children[byte] = {bases[low.whole ? low.page : low.page + 1],
                      bases[high.whole ? high.page + 1 : high.page]};
  }
  for (const auto& [byte, part] : edges) {
    children[byte] = {std::min(children[byte].begin, part.begin),
                      std::max(children[byte].end, part.end)};
  }
  edges.clear();
  for (uint32_t byte = 0; byte < children.size(); ++byte) {
    if (children[byte].empty()) continue;
    edges.push_back({static_cast<uint8_t>(byte), children[byte]});
  }
  return absl::OkStatus();
}

// The directory counts a page's bytes, and the other rows are end markers.
absl::StatusOr<bool> HasEndMarker(const Pages& pages, uint32_t page) {
  uint64_t bytes = 0;
  for (uint32_t byte = 0; byte < 256; ++byte) {
    if (pages.body().head().byte_counts[byte] == 0) continue;
    ASSIGN_OR_RETURN(const uint32_t* bases, pages.LfBases(byte));
    bytes += bases[page + 1] - bases[page];
  }
  return bytes < pages.directory().rows(page);
}

// `rows` count from the page's first row, which is `first`.
void BisectEndMarkers(const format::Page& page, uint32_t first, Node rows,
                      std::vector<Node>& ends) {
  const format::RankRange ranks =
      page.Rank(format::kEndMarker, rows.begin, rows.end);
  if (ranks.begin >= ranks.end) return;
  if (ranks.end - ranks.begin >= rows.count()) {
    return ends.push_back({first + rows.begin, first + rows.end});
  }
  const uint32_t middle = rows.begin + rows.count() / 2;
  BisectEndMarkers(page, first, {rows.begin, middle}, ends);
  BisectEndMarkers(page, first, {middle, rows.end}, ends);
}

// Keeps a forged trie from growing as it is walked.
absl::Status CheckShare(const Pages& pages, uint64_t children, Node parent) {
  if (children <= parent.count()) return absl::OkStatus();
  return pages.body().Inconsistent("a count exceeds its parent's");
}

}  // namespace

Trie::Trie(const SegmentBody& body) : body_(body) {}

Trie::~Trie() = default;

absl::StatusOr<const Pages*> Trie::GetPages() const {
  return pages_.Get([&] { return Pages::Open(body_); });
}

Node Trie::Root() const { return {0, body_.head().row_count()}; }

Node Trie::Starts() const { return {0, body_.head().string_count()}; }

bool Trie::of_lines() const {
  return body_.head().codec == format::Codec::kLineTrie;
}

bool Trie::remote() const { return body_.fetcher().remote(); }

absl::Status Trie::ExpectPath(Node node, std::string_view text) const {
  if (!remote()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Pages* pages, GetPages());
  return FetchPath(*pages, node, text);
}

absl::Status Trie::ExpectChildren(std::span<const Node> nodes) const {
  if (!remote()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Pages* pages, GetPages());
  return FetchChildren(*pages, nodes);
}

absl::StatusOr<Node> Trie::Child(Node node, uint8_t byte) const {
  const auto text = static_cast<char>(byte);
  return Descend(node, {&text, 1});
}

absl::StatusOr<Node> Trie::Descend(Node node, std::string_view text) const {
  const auto is_absent = [&](uint8_t byte) {
    return body_.head().byte_counts[byte] == 0;
  };
  if (node.empty() || std::ranges::any_of(text, is_absent)) return Node{};
  ASSIGN_OR_RETURN(const Pages* pages, GetPages());
  for (; !text.empty(); text.remove_prefix(1)) {
    if (remote()) RETURN_IF_ERROR(FetchPath(*pages, node, text));
    ASSIGN_OR_RETURN(const Node child, ChildIn(*pages, node, text[0]));
    RETURN_IF_ERROR(CheckShare(*pages, child.count(), node));
    node = child;
    if (node.empty()) break;
  }
  return node;
}

absl::Status Trie::Children(Node node, std::vector<Edge>& edges) const {
  edges.clear();
  if (node.empty() || node.begin >= Root().end) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Pages* pages, GetPages());
  if (remote()) RETURN_IF_ERROR(FetchChildren(*pages, {&node, 1}));
  const PagePart low = PartIn(*pages, pages->Holding(node.begin), node);
  if (low.end - low.begin == node.count()) {
    RETURN_IF_ERROR(AppendChildrenOfPart(*pages, low, edges));
    std::ranges::sort(edges, {}, &Edge::byte);
  } else {
    const PagePart high = PartIn(*pages, pages->Holding(node.end - 1), node);
    RETURN_IF_ERROR(AppendChildrenAcross(*pages, low, high, edges));
  }
  uint64_t rows = 0;
  for (const Edge& edge : edges) rows += edge.child.count();
  return CheckShare(*pages, rows, node);
}

absl::StatusOr<std::vector<Node>> Trie::OpenEnds(Node node) const {
  std::vector<Node> ends;
  node.end = std::min(node.end, Root().end);
  if (node.begin >= node.end || body_.head().open_pieces == 0) return ends;
  ASSIGN_OR_RETURN(const Pages* pages, GetPages());
  const uint32_t last = pages->Holding(node.end - 1);
  for (uint32_t number = pages->Holding(node.begin); number <= last; ++number) {
    const PagePart part = PartIn(*pages, number, node);
    if (part.whole) {
      ASSIGN_OR_RETURN(const bool has_end, HasEndMarker(*pages, number));
      if (!has_end) continue;
    }
    std::optional<Pages::Loaded> holder;
    ASSIGN_OR_RETURN(const format::Page* page, pages->GetOnce(number, holder));
    BisectEndMarkers(*page, pages->directory().first_rows[number],
                     {part.begin, part.end}, ends);
  }
  return ends;
}

}  // namespace tally
