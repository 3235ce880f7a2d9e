#include "tests/differential/cases.h"

#include <optional>

#include "tests/differential/grep_faults.h"

namespace tally::test {
namespace {

class CaseDrawer {
 public:
  CaseDrawer(Dice& dice, const Tree& tree) : dice_(dice), tree_(tree) {}

  std::optional<Case> Draw() {
    DrawPatterns();
    DrawSelection();
    DrawOutput();
    DrawContext();
    DrawMembers();
    if (GrepMayErr(use_, tree_)) return std::nullopt;
    return case_;
  }

 private:
  void Add(const std::string& argument) { case_.arguments.push_back(argument); }

  // Adds a switch, by either name, once in `odds` cases.
  bool Maybe(int odds, const char* short_name, const char* long_name) {
    if (!dice_.OneIn(odds)) return false;
    Add(dice_.OneIn(5) ? long_name : short_name);
    return true;
  }

  void DrawPatterns() {
    constexpr Syntax kSyntaxes[] = {Syntax::kBasic,    Syntax::kBasic,
                                    Syntax::kExtended, Syntax::kExtended,
                                    Syntax::kFixed,    Syntax::kPerl};
    constexpr const char* kFlags[] = {"-G", "-E", "-F", "-P"};
    use_.syntax = kSyntaxes[dice_.Below(std::size(kSyntaxes))];
    Add(kFlags[static_cast<int>(use_.syntax)]);
    // grep takes one pattern with -P.
    const bool several = use_.syntax != Syntax::kPerl && dice_.OneIn(4);
    const int most = use_.syntax == Syntax::kFixed && dice_.OneIn(5) ? 70 : 3;
    for (int n = several ? 1 + dice_.Below(most) : 1; n > 0; --n) {
      RandomPattern pattern = DrawPattern(dice_, use_.syntax, tree_.alphabet);
      if (dice_.OneIn(12)) pattern = DrawSoup();
      if (!use_.patterns.empty() && dice_.OneIn(3)) {
        case_.arguments.back() += '\n' + pattern.text;
      } else {
        Add("-e");
        Add(pattern.text);
      }
      use_.patterns.push_back(pattern);
    }
  }

  RandomPattern DrawSoup() {
    const std::string text = DrawPatternSoup(dice_, use_.syntax);
    const auto has = [&](const char* chars) {
      return text.find_first_of(chars) != std::string::npos;
    };
    const bool repeats = has("*+?{");
    const bool edge = text.find("\\b") != std::string::npos;
    return {.text = text,
            .soup = true,
            .word_assertion = edge,
            .repeated_assertion = repeats && (edge || has("^$")),
            .back_reference = text.find("\\1") != std::string::npos,
            .repeated_group = repeats && has("("),
            .non_word = true,
            .may_be_empty = true};
  }

  void DrawSelection() {
    use_.ignore_case = Maybe(4, "-i", "--ignore-case");
    use_.words = Maybe(6, "-w", "--word-regexp");
    use_.lines = Maybe(10, "-x", "--line-regexp");
    use_.invert = Maybe(7, "-v", "--invert-match");
    use_.limited = dice_.OneIn(8);
    if (use_.limited) Add("-m" + dice_.Pick({"0", "1", "1", "2", "3", "7"}));
    // To grep, a stray byte makes a file binary too.
    if (tree_.kind == Tree::Kind::kRaw) {
      Add("-Ua");
    } else if (tree_.alphabet == Alphabet::kStrayBytes) {
      Add("-a");
    } else if (tree_.kind == Tree::Kind::kBinary && dice_.OneIn(2)) {
      Add(dice_.Pick({"-a", "-I", "--binary-files=text",
                      "--binary-files=without-match",
                      "--binary-files=binary"}));
    }
  }

  void DrawOutput() {
    Maybe(tree_.kind == Tree::Kind::kBinary ? 3 : 10, "-c", "--count");
    Maybe(20, "-l", "--files-with-matches");
    Maybe(20, "-L", "--files-without-match");
    Maybe(40, "-q", "--quiet");
    Maybe(2, "-n", "--line-number");
    Maybe(4, "-b", "--byte-offset");
    Maybe(15, "-Z", "--null");
    Add(dice_.OneIn(8) ? "-h" : "-H");
    use_.spans = Maybe(4, "-o", "--only-matching");
    if (!dice_.OneIn(7)) return;
    use_.spans = true;
    Add("--color=always");
    case_.grep_colors =
        dice_.Pick({"", "", "sl=1:cx=2", "mt=4:ne", "rv:sl=1:cx=2:mc=7",
                    "ms=:fn=:sl=3", "se=:ln=1;2:bn=9:zz=1", "fn=1:ln=x:se=2"});
  }

  void DrawContext() {
    if (!dice_.OneIn(4)) return;
    do {
      Add(dice_.Pick({"-A", "-B", "-C", "--context="}) +
          dice_.Pick({"0", "1", "1", "2", "3", "9", "1000"}));
    } while (dice_.OneIn(3));
    if (dice_.OneIn(10)) Add(dice_.Pick({"-1", "-2"}));
    if (dice_.OneIn(8)) {
      Add(dice_.Pick({"--no-group-separator", "--group-separator=##",
                      "--group-separator="}));
    }
  }

  void DrawMembers() {
    case_.recursive = dice_.OneIn(4);
    if (!case_.recursive) return;
    Add("-r");
    // A binary file's match earns a separator only if it comes first.
    if (tree_.kind == Tree::Kind::kBinary) Add("--no-group-separator");
    while (dice_.OneIn(2)) {
      Add(dice_.OneIn(3)
              ? "--exclude-dir=" + dice_.Pick({"d", "e", "s*", "d/", "[de]"})
              : dice_.Pick({"--include=", "--exclude="}) +
                    dice_.Pick({"*.c", "a.*", "*.[ch]", "?", "*", "c.txt"}));
    }
  }

  Dice& dice_;
  const Tree& tree_;
  Case case_;
  Features use_;
};

}  // namespace

Case DrawCase(Dice& dice, const Tree& tree) {
  for (;;) {
    if (std::optional<Case> drawn = CaseDrawer(dice, tree).Draw()) {
      return *drawn;
    }
  }
}

}  // namespace tally::test
