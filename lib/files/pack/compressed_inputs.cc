#include "lib/files/pack/compressed_inputs.h"

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/files/pack/walk.h"

namespace tally {
namespace {

absl::StatusOr<std::vector<std::optional<Compression>>> DetectCompressions(
    const InputTree& tree, const Inputs& inputs) {
  std::vector<std::optional<Compression>> compressions(inputs.size());
  RETURN_IF_ERROR(
      tree.ForEach(inputs.size(), [&](PathResolver& resolver, size_t i) {
        if (!inputs[i]->needs_reading()) return;
        // A file that cannot be read is reported when it is stored.
        const auto head =
            tree.ReadHead(resolver, *inputs[i], kCompressionMagicBytes);
        if (head.ok()) compressions[i] = CompressionOf(*head);
      }));
  return compressions;
}

absl::Status MeasurePlainSize(const InputTree& tree, PathResolver& resolver,
                              Input& plain) {
  ASSIGN_OR_RETURN(const auto content,
                   tree.Open(resolver, plain, OpenInput::IfChanged::kFail));
  ASSIGN_OR_RETURN(plain.member.size, Drain(*content));
  plain.data_bytes = plain.member.size;
  return absl::OkStatus();
}

absl::Status StoredCompressed(const absl::Status& why) {
  return {why.code(), absl::StrCat(why.message(), "; stored as it is")};
}

}  // namespace

absl::Status DecompressInputs(const InputTree& tree, Inputs& inputs) {
  ASSIGN_OR_RETURN(const auto compressions, DetectCompressions(tree, inputs));
  struct Candidate {
    Input* compressed;
    Input plain;
  };
  std::vector<Candidate> candidates;
  std::set<std::string> claimed;
  for (size_t i = 0; i < inputs.size(); ++i) {
    if (!compressions[i]) continue;
    Input plain = *inputs[i];
    const std::string path = PlainName(plain.member.path);
    if (path != plain.member.path &&
        (HasPath(inputs, path) || HasPathBelow(inputs, path) ||
         !claimed.insert(path).second)) {
      tree.listener().notice(StoredCompressed(absl::AlreadyExistsError(
          absl::StrCat(plain.Source(), ": another input is named ", path))));
      continue;
    }
    plain.compressed = std::make_shared<CompressedFile>(
        CompressedFile{plain.Source(), *compressions[i]});
    plain.member.path = path;
    candidates.push_back({inputs[i], std::move(plain)});
  }
  RETURN_IF_ERROR(
      tree.ForEach(candidates.size(), [&](PathResolver& resolver, size_t i) {
        auto& [compressed, plain] = candidates[i];
        const absl::Status status = MeasurePlainSize(tree, resolver, plain);
        if (!status.ok()) {
          if (tree.CheckCancelled().ok()) {
            tree.listener().warning(StoredCompressed(status));
          }
          return;
        }
        if (plain.member.path == compressed->member.path) {
          tree.listener().notice(About(
              plain.Source(),
              absl::AbortedError("stored decompressed, under the same name")));
        }
        *compressed = std::move(plain);
      }));
  if (!candidates.empty()) SortByPath(inputs);
  return absl::OkStatus();
}

}  // namespace tally
