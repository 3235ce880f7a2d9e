#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "tools/lab/commands.h"
#include "tools/lab/files.h"
#include "tools/papers/core/static_coders.h"
#include "tools/papers/hunt/trie_drawing.h"
#include "tools/papers/methods.h"

namespace tally::lab {
namespace {

// Labels hold whole patterns, so a drawing can grow as the square of this.
constexpr size_t kMaxDrawnText = 2048;

struct LabelledCode {
  CodeTable table;
  std::vector<std::string> labels;  // By symbol.
};

absl::StatusOr<LabelledCode> CodeOfParents(const std::string& list) {
  std::vector<int> parents;
  for (const absl::string_view number :
       absl::StrSplit(list, absl::ByAnyChar("[], \t\n"), absl::SkipEmpty())) {
    if (!absl::SimpleAtoi(number, &parents.emplace_back())) {
      return absl::InvalidArgumentError("not a list of integers");
    }
  }
  LabelledCode code;
  ASSIGN_OR_RETURN(code.table, CodeTree::TableOfParents(parents));
  for (const CodeEntry& entry : code.table) {
    code.labels.push_back(std::to_string(entry.symbol));
  }
  return code;
}

absl::StatusOr<LabelledCode> CodeOfText(const std::string& name,
                                        std::string_view text) {
  ASSIGN_OR_RETURN(const NamedMethod method, FindMethod(name));
  if (text.empty()) return absl::InvalidArgumentError("is empty");
  LabelledCode code;
  if (const auto* coder =
          dynamic_cast<const StaticCoder*>(method.method.get())) {
    code.table = coder->CodeFor(HistogramOf(text));
  }
  if (code.table.empty()) {
    return absl::InvalidArgumentError(name + " has no single code tree");
  }
  for (int byte = 0; byte < 256; ++byte) {
    code.labels.push_back(Printable(std::string(1, static_cast<char>(byte))));
  }
  return code;
}

absl::StatusOr<std::string> ShowCode(const LabelledCode& code,
                                     const std::string& format) {
  if (format == "table") {
    std::string lines;
    for (const auto& [symbol, word] : code.table) {
      absl::StrAppend(&lines, code.labels[symbol], "\t", word.Digits(), "\n");
    }
    return lines;
  }
  ASSIGN_OR_RETURN(const CodeTree tree, CodeTree::FromTable(code.table));
  if (format == "parents") return absl::StrJoin(tree.Parents(), ",") + "\n";
  const Drawing drawing = tree.Draw(code.labels);
  return format == "dot" ? ToGraphviz(drawing) : ToNewick(drawing);
}

absl::StatusOr<std::string> ShowTrie(std::string_view text,
                                     const std::string& format) {
  if (text.size() > kMaxDrawnText) {
    return absl::InvalidArgumentError(
        absl::StrCat("a trie is drawn for at most ", kMaxDrawnText, " bytes"));
  }
  const CountingTrie trie = CountingTrie::Of(text);
  if (format == "dot") {
    return ToGraphviz(DrawTrie(trie, PrunedPatterns::kLinked));
  }
  if (format == "newick") {
    return ToNewick(DrawTrie(trie, PrunedPatterns::kStarred));
  }
  return absl::InvalidArgumentError("a trie is drawn as newick or dot");
}

absl::StatusOr<std::string> ShowTree(const Arguments& arguments,
                                     const std::string& input) {
  if (arguments.method == "counting-trie") {
    return ShowTrie(input, arguments.format);
  }
  ASSIGN_OR_RETURN(const LabelledCode code,
                   arguments.method == "parents"
                       ? CodeOfParents(input)
                       : CodeOfText(arguments.method, input));
  return ShowCode(code, arguments.format);
}

}  // namespace

absl::Status RunTree(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const std::string input, ReadInput(arguments.input));
  ASSIGN_OR_RETURN(const std::string shown,
                   AboutFile(arguments.input, ShowTree(arguments, input)));
  return Print(shown);
}

}  // namespace tally::lab
