#include "absl/strings/str_replace.h"
#include "lib/support/base/chars.h"
#include "tests/common/utf16.h"
#include "tests/differential/cases.h"

namespace tally::test {
namespace {

std::string DrawLineEnd(Dice& dice, Tree::Kind kind) {
  if (kind == Tree::Kind::kRaw && dice.OneIn(2)) return "\r\n";
  if (kind == Tree::Kind::kBinary && dice.OneIn(4)) {
    return std::string(1 + dice.Below(dice.OneIn(3) ? 20 : 2), '\0');
  }
  return "\n";
}

std::string DrawText(Dice& dice, Tree::Kind kind, Alphabet alphabet) {
  std::string text;
  if (kind == Tree::Kind::kRaw && dice.OneIn(4)) text = kUtf8Mark;
  for (int n = dice.Below(dice.OneIn(3) ? 40 : 6); n > 0; --n) {
    text += RandomLine(dice, alphabet);
    if (dice.OneIn(60)) {  // Longer than a segment, so cut in mid-line.
      for (int i = 0; i < 40; ++i) text += RandomLine(dice, alphabet);
    }
    if (n > 1 || !dice.OneIn(4)) text += DrawLineEnd(dice, kind);
  }
  // With -i, grep misreads a line that ends in a stray byte and has a letter
  // whose capital is shorter.
  if (alphabet == Alphabet::kStrayBytes) {
    absl::StrReplaceAll({{"ſ", "s"}, {"ı", "i"}}, &text);
  }
  return text;
}

void AddFile(Dice& dice, const std::string& path, Tree& tree, Recipe& recipe) {
  const bool utf16 = tree.alphabet != Alphabet::kStrayBytes && dice.OneIn(3);
  std::string text = DrawText(
      dice, dice.OneIn(3) ? Tree::Kind::kText : tree.kind, tree.alphabet);
  if (!tree.files.empty() && dice.OneIn(8)) {
    text = tree.files.begin()->second;
  } else if (utf16 && tree.kind == Tree::Kind::kRaw) {
    text = ToUtf16(text, dice.OneIn(2));
  }
  tree.files[path] = text;
  if (utf16 && tree.kind == Tree::Kind::kUtf16) {
    recipe.File(path, ToUtf16(text, dice.OneIn(2)));
  } else if (tree.kind == Tree::Kind::kBinary && dice.OneIn(2)) {
    recipe.Sparse(path, text, 1 + dice.Below(4));
  } else if (tree.kind == Tree::Kind::kText && !text.empty() &&
             text.size() < 200 && !text.starts_with('\xFF') && dice.OneIn(12)) {
    recipe.Stored(path, text);
  } else {
    recipe.File(path, text);
  }
}

}  // namespace

Tree DrawTree(Dice& dice) {
  Tree tree;
  if (dice.OneIn(2)) tree.kind = static_cast<Tree::Kind>(dice.Below(4));
  if (!dice.OneIn(3)) tree.alphabet = Alphabet::kUtf8;
  if (dice.OneIn(6)) tree.alphabet = Alphabet::kStrayBytes;
  // Mostly line tries. A mixed archive draws a codec before each file.
  const bool mixed = dice.OneIn(5);
  const auto draw_codec = [&] {
    return dice.OneIn(mixed ? 2 : 8) ? TextCodec::kPieceTrie
                                     : TextCodec::kLineTrie;
  };
  Recipe recipe(TinyOptions(draw_codec()));
  // Later commits replace and remove files, which leaves dead pieces.
  for (int n = 2 + dice.Below(7); n > 0; --n) {
    const std::string path =
        dice.Pick({"", "", "d/", "d/e/", "src/"}) +
        dice.Pick({"a.c", "b.c", "a.h", "c.txt", "x y", "é"});
    if (tree.files.contains(path)) recipe.Commit();
    if (mixed) recipe.Use(draw_codec());
    AddFile(dice, path, tree, recipe);
    if (dice.OneIn(5)) recipe.Commit();
    if (tree.files.size() > 1 && dice.OneIn(12)) {
      recipe.Commit().Remove(path).Commit();
      tree.files.erase(path);
    }
  }
  tree.archive = recipe.Bytes();
  return tree;
}

}  // namespace tally::test
