#include "lib/files/pack/compressed_inputs.h"

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/files/pack/walk.h"

namespace tally {
namespace {

constexpr size_t kMagicBytes = 16;

// Null unless the file's first bytes bear out its name.
const CompressedSuffix* SuffixIfCompressed(const Tree& tree, Cursor& cursor,
                                           const Input& input) {
  if (!input.needs_reading()) return nullptr;
  const CompressedSuffix* suffix = FindCompressedSuffix(input.member.path);
  if (suffix == nullptr) return nullptr;
  const auto head = tree.ReadHead(cursor, input, kMagicBytes);
  return head.ok() && CompressionOf(*head) == suffix->compression ? suffix
                                                                  : nullptr;
}

absl::Status Measure(const Tree& tree, Cursor& cursor, Input& plain) {
  ASSIGN_OR_RETURN(const auto content,
                   tree.Open(cursor, plain, OpenInput::IfChanged::kFail));
  ASSIGN_OR_RETURN(plain.member.size, Drain(*content));
  plain.data_bytes = plain.member.size;
  return absl::OkStatus();
}

absl::Status StoredCompressed(const absl::Status& why) {
  return {why.code(), absl::StrCat(why.message(), "; stored as it is")};
}

}  // namespace

absl::Status DecompressInputs(const Tree& tree, Inputs& inputs) {
  struct Candidate {
    Input* compressed;
    Input plain;
  };
  std::vector<Candidate> candidates;
  std::set<std::string> claimed;
  Cursor scout = tree.NewCursor();
  for (Input* input : inputs) {
    const CompressedSuffix* suffix = SuffixIfCompressed(tree, scout, *input);
    if (suffix == nullptr) continue;
    Input plain = *input;
    plain.suffix = suffix;
    std::string& path = plain.member.path;
    path.resize(path.size() - suffix->compressed.size());
    path += suffix->plain;
    if (Holds(inputs, path) || HoldsBelow(inputs, path) ||
        !claimed.insert(path).second) {
      tree.listener().notice(StoredCompressed(absl::AlreadyExistsError(
          absl::StrCat(input->Source(), ": another input is named ", path))));
    } else {
      candidates.push_back({input, std::move(plain)});
    }
  }
  RETURN_IF_ERROR(tree.ForEach(candidates.size(), [&](Cursor& cursor,
                                                      size_t i) {
    auto& [compressed, plain] = candidates[i];
    if (const absl::Status status = Measure(tree, cursor, plain); status.ok()) {
      *compressed = std::move(plain);
    } else if (tree.CheckCancelled().ok()) {
      tree.listener().warning(StoredCompressed(status));
    }
  }));
  if (!candidates.empty()) SortByPath(inputs);
  return absl::OkStatus();
}

void NoticeCompressedInputs(const Tree& tree, const Inputs& inputs) {
  Cursor cursor = tree.NewCursor();
  size_t count = 0;
  for (const Input* input : inputs) {
    count += SuffixIfCompressed(tree, cursor, *input) != nullptr;
  }
  if (count == 0) return;
  tree.listener().notice(absl::UnimplementedError(absl::StrCat(
      count, count == 1 ? " compressed file goes" : " compressed files go",
      " in unsearchable; --decompress stores the text inside")));
}

}  // namespace tally
