#include "tools/papers/core/drawing.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace tally::lab {
namespace {

std::string NewickLabel(const std::string& label) {
  if (label.find_first_of(" ()[]':;,_") == std::string::npos) return label;
  return absl::StrCat("'", absl::StrReplaceAll(label, {{"'", "''"}}), "'");
}

void AppendNewick(const Drawing& drawing,
                  const std::vector<std::vector<int>>& children, int node,
                  std::string& out) {
  char separator = '(';
  for (const int child : children[node]) {
    out += separator;
    AppendNewick(drawing, children, child, out);
    separator = ',';
  }
  if (!children[node].empty()) out += ')';
  out += NewickLabel(drawing.nodes[node].label);
}

std::string DotLabel(const std::string& label) {
  return absl::StrCat(
      "label=\"", absl::StrReplaceAll(label, {{"\\", "\\\\"}, {"\"", "\\\""}}),
      "\"");
}

}  // namespace

std::string ToNewick(const Drawing& drawing) {
  std::vector<std::vector<int>> children(drawing.nodes.size());
  for (size_t node = 1; node < drawing.nodes.size(); ++node) {
    children[drawing.nodes[node].parent].push_back(static_cast<int>(node));
  }
  std::string out;
  AppendNewick(drawing, children, 0, out);
  return out + ";\n";
}

std::string ToGraphviz(const Drawing& drawing) {
  std::string out = "digraph {\n  node [shape=box, style=rounded];\n";
  for (size_t i = 0; i < drawing.nodes.size(); ++i) {
    const Drawing::Node& node = drawing.nodes[i];
    absl::StrAppend(&out, "  ", i, " [", DotLabel(node.label),
                    node.label.empty() ? ", shape=point" : "", "];\n");
    if (i == 0) continue;
    absl::StrAppend(&out, "  ", node.parent, " -> ", i, " [",
                    DotLabel(node.edge_label), "];\n");
  }
  for (const Drawing::Link& link : drawing.links) {
    absl::StrAppend(&out, "  ", link.from, " -> ", link.to, " [",
                    DotLabel(link.label), ", constraint=false, style=",
                    link.label.empty() ? "dotted" : "dashed", "];\n");
  }
  return out + "}\n";
}

}  // namespace tally::lab
