// Feeds tally-lab's decoders forged files, their checksum set right.
//
// An input that starts as a coded file does is taken for one. So that no seeds
// are needed, any other is a recipe: a byte that picks a method, three pairs of
// an offset and a change, and a text to encode and then damage.

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

#include "tools/papers/coded_file.h"

namespace tally::lab {
namespace {

constexpr size_t kRecipeBytes = 7;
constexpr size_t kShortestFile = 16;
constexpr DecodeOptions kSmallTexts = {.max_size = 1 << 14};

void Require(bool condition) {
  if (!condition) std::abort();
}

void DecodeForged(std::string file) {
  if (file.size() < kShortestFile) return;
  SealFile(file);
  DecodeFile(file, kSmallTexts).IgnoreError();

  // A trie that opens is true, so nothing that is done with it may fail.
  const absl::StatusOr<CountingTrie> trie = DecodeTrieFile(file, kSmallTexts);
  if (!trie.ok()) return;
  Require(trie->Transform().value().size() == trie->total());
  Require(trie->Locate("a").value().size() == trie->Count("a"));
  Require(CountingTrie::Merge(*trie, *trie).value().Verify().ok());
}

void FollowRecipe(std::string_view recipe) {
  static const std::vector<MethodInfo> methods = ListMethods();
  const auto number = [&](size_t i) { return static_cast<uint8_t>(recipe[i]); };
  const NamedMethod method =
      FindMethod(methods[number(0) % methods.size()].name).value();
  const std::string_view text = recipe.substr(kRecipeBytes);
  absl::StatusOr<std::string> file = EncodeFile(method, text);
  if (!file.ok()) return;
  Require(DecodeFile(*file).value() == method.method->coder()->Restored(text));
  for (size_t i = 1; i < kRecipeBytes; i += 2) {
    (*file)[number(i) % file->size()] ^= recipe[i + 1];
  }
  DecodeForged(*std::move(file));
}

}  // namespace
}  // namespace tally::lab

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  if (input.starts_with(tally::lab::kCodedFileMagic)) {
    tally::lab::DecodeForged(std::string(input));
  } else if (size >= tally::lab::kRecipeBytes) {
    tally::lab::FollowRecipe(input);
  }
  return 0;
}
