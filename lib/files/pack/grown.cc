#include "lib/files/pack/grown.h"

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/files/common/streams.h"
#include "lib/index/segment/piece_check.h"
#include "lib/store/read/contents.h"
#include "lib/store/read/traits.h"

namespace tally {
namespace {

// A smaller content costs less to store again than a second extent costs every
// search.
constexpr uint64_t kLeastKeptBytes = 32 << 10;

// Another content, in parts of chosen lengths. Each part ends as a content
// does.
class ContentParts final : public Content {
 public:
  explicit ContentParts(Content& whole) : whole_(whole) {}

  void BeginPart(uint64_t length) { left_ = length; }

  absl::StatusOr<Stretch> Next() override {
    if (left_ == 0) return Stretch{};
    if (rest_.end()) {
      ASSIGN_OR_RETURN(rest_, whole_.Next());
    }
    const Stretch part = {rest_.bytes.substr(0, left_),
                          std::min(rest_.hole, left_)};
    rest_.bytes.remove_prefix(part.bytes.size());
    rest_.hole -= part.hole;
    left_ -= part.bytes.size() + part.hole;
    return part;
  }

 private:
  Content& whole_;
  Stretch rest_;
  uint64_t left_ = 0;
};

bool CanBeKept(const Member& old) {
  return old.size >= kLeastKeptBytes &&
         std::ranges::none_of(old.extents, &Extent::hole) &&
         (old.encoding == Encoding::kBytes || old.size % 2 == 0);
}

class GrownFiles {
 public:
  GrownFiles(InputTree& tree, Writer& writer)
      : tree_(tree),
        writer_(writer),
        archive_(*writer.base()),
        resolver_(tree.NewResolver()) {}

  absl::Status Run(const Inputs& inputs) {
    for (Input* input : inputs) {
      // The names of one inode must keep the same extents.
      if (input->needs_reading() && !input->linked &&
          input->member.size >= kLeastKeptBytes) {
        RETURN_IF_ERROR(FindStart(*input));
        RETURN_IF_ERROR(tree_.CheckCancelled());
      }
    }
    // The order of the visits depends on the archive alone.
    RETURN_IF_ERROR(VisitContents(
        archive_, starts_, Visits::kSerial, writer_.options().resources,
        [&](size_t i, Content& stored) {
          // If this fails, the file is stored whole, or reported then.
          if (PutEnd(*grown_[i], starts_[i], stored).ok()) {
            grown_[i]->state = Input::State::kUnchanged;
          }
          RETURN_IF_ERROR(writer_.status());
          return tree_.CheckCancelled();
        }));
    return absl::OkStatus();
  }

 private:
  absl::Status FindStart(Input& input) {
    ASSIGN_OR_RETURN(std::vector<Member> candidates, CandidatesFor(input));
    for (Member& old : candidates) {
      if (!HashesAgree(input, old).value_or(false)) continue;
      ASSIGN_OR_RETURN(const bool damaged, writer_.damaged().HoldPartOf(old));
      if (damaged) continue;
      grown_.push_back(&input);
      starts_.push_back(std::move(old));
      break;
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<Member>> CandidatesFor(const Input& input) {
    // Several pieces make up no piece that the writer could find by itself.
    constexpr size_t kMostOfOneSize = 4;
    if (!pieced_) {
      ASSIGN_OR_RETURN(auto irregular, archive_.catalog().Irregular());
      pieced_.emplace();
      for (Member& member : irregular) {
        if (member.extents.size() < 2 || !CanBeKept(member)) continue;
        std::vector<Member>& same = (*pieced_)[member.size];
        if (same.size() < kMostOfOneSize) same.push_back(std::move(member));
      }
    }
    std::vector<Member> candidates;
    const auto same = pieced_->find(input.member.size);
    if (same != pieced_->end()) candidates = same->second;
    ASSIGN_OR_RETURN(auto old, archive_.catalog().Find(input.member.path));
    if (old && old->size < input.member.size && CanBeKept(*old)) {
      candidates.push_back(*std::move(old));
    }
    return candidates;
  }

  // Spares decoding a member that the file cannot begin with. Also completes
  // its last extent, as Writer::Append needs.
  absl::StatusOr<bool> HashesAgree(const Input& input, Member& old) {
    ASSIGN_OR_RETURN(
        const auto file,
        tree_.Open(resolver_, input, OpenInput::IfChanged::kContinue));
    ContentParts parts(*file);
    for (Extent& extent : old.extents) {
      ASSIGN_OR_RETURN(const auto segment, archive_.OpenSegmentOf(extent));
      ASSIGN_OR_RETURN(const auto pieces, segment->Pieces());
      parts.BeginPart(extent.length);
      PieceCheck check;
      TextTraits traits;
      for (uint32_t offset = 0; offset < extent.length;) {
        ASSIGN_OR_RETURN(const Stretch part, parts.Next());
        if (part.bytes.empty() ||
            !check.Add(pieces[extent.piece.index], offset, part.bytes)) {
          return false;
        }
        traits.Append(offset, part.bytes);
        offset += part.bytes.size();
      }
      extent.newlines = traits.newlines;
      extent.ends_line = traits.last == '\n';
    }
    return true;
  }

  absl::Status PutEnd(const Input& input, const Member& start,
                      Content& stored) {
    ASSIGN_OR_RETURN(
        const auto file,
        tree_.Open(resolver_, input, OpenInput::IfChanged::kContinue));
    ContentParts parts(*file);
    parts.BeginPart(start.size);
    ASSIGN_OR_RETURN(const Sameness sameness, Compare(parts, stored));
    if (sameness != Sameness::kIdentical) {
      return absl::AbortedError("begins with other bytes");
    }
    Member member = input.member;
    if (FileStamp::Of(file->status()) != input.stamp) {
      tree_.SetMetadata(file->status(), member);
    }
    member.size = start.size;
    member.encoding = start.encoding;
    member.binary = start.binary;
    member.extents = start.extents;
    writer_.meter().Expect(input.data_bytes -
                           std::min(input.data_bytes, start.size));
    parts.BeginPart(UINT64_MAX);
    RETURN_IF_ERROR(writer_.Append(std::move(member), parts));
    if (!file->change().ok()) tree_.listener().warning(file->change());
    return absl::OkStatus();
  }

  InputTree& tree_;
  Writer& writer_;
  const Archive& archive_;
  PathResolver resolver_;
  // The members of several pieces, by size. Read when first needed.
  std::optional<std::map<uint64_t, std::vector<Member>>> pieced_;
  Inputs grown_;
  std::vector<Member> starts_;  // For each of those.
};

}  // namespace

absl::Status PutGrownFiles(InputTree& tree, Writer& writer,
                           const Inputs& inputs) {
  return GrownFiles(tree, writer).Run(inputs);
}

}  // namespace tally
