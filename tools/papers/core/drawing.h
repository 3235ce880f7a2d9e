// A labelled tree on its way to a viewer.

#pragma once

#include <string>
#include <vector>

namespace tally::lab {

// Node 0 is the root. Labels are printable ASCII.
struct Drawing {
  struct Node {
    int parent = -1;
    std::string label;
    std::string edge_label;  // On the edge from its parent.
  };

  // An edge outside the tree: dashed if it has a label, and dotted if not.
  struct Link {
    int from = 0;
    int to = 0;
    std::string label;
  };

  std::vector<Node> nodes;
  std::vector<Link> links;
};

// Newick has no place for links or for the labels of edges.
std::string ToNewick(const Drawing& drawing);
std::string ToGraphviz(const Drawing& drawing);

}  // namespace tally::lab
