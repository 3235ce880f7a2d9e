#include "lib/store/recover/copies.h"

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "format/header.h"
#include "format/parity.h"
#include "lib/store/recover/merge_records.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {
namespace {

using format::kLabelBytes;

// The first `size` bytes of a source, and then zeros without end. Bad sectors
// are zeros too.
class PaddedSource final : public Source {
 public:
  PaddedSource(std::shared_ptr<const Source> source, uint64_t size)
      : source_(std::move(source)), size_(size) {}

  const std::string& name() const override { return source_.name(); }
  absl::StatusOr<uint64_t> Size() const override { return size_; }
  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    const size_t present =
        std::min(out.size(), size_ - std::min(size_, offset));
    std::ranges::fill(out.subspan(present), 0);
    return present == 0 ? absl::OkStatus()
                        : source_.Read(offset, out.first(present));
  }

 private:
  const ZeroFillingSource source_;
  const uint64_t size_;
};

// What one copy tells of itself.
struct CopySurvey {
  static absl::StatusOr<CopySurvey> Of(
      const std::shared_ptr<const Source>& source) {
    ASSIGN_OR_RETURN(const CommitSearch search, SearchForCommit({source}));
    CopySurvey survey;
    ASSIGN_OR_RETURN(survey.size, source->Size());
    ASSIGN_OR_RETURN(
        const std::string start,
        ReadZeroFilled(*source, 0,
                       std::min(survey.size, format::kHeaderBytes)));
    const auto header = format::DecodeHeader(start);
    if (search.latest.ok()) {
      survey.named = search.latest->NamedFrames();
      survey.commit_end = search.latest->frame.end();
    } else if (header && header->commit_end != 0) {
      survey.commit_end = header->commit_end;
    }
    survey.has_one_commit = header && header->commit_end == 0;
    // Anything after the last commit is left from a change that failed.
    survey.size =
        std::min(survey.size, survey.commit_end.value_or(survey.size));
    return survey;
  }

  // Of `frames`, the commit that this copy should end with. With no header to
  // tell, that is the last, as an earlier one might drop changes.
  std::optional<size_t> LastCommitIn(std::span<const FoundFrame> frames) const {
    std::optional<size_t> last;
    for (size_t i = 0; i < frames.size(); ++i) {
      const uint64_t end = frames[i].place.end();
      if (frames[i].kind != format::FrameKind::kCommit || end < size) continue;
      if (commit_end.value_or(end) == end) last = i;
      if (has_one_commit) break;
    }
    return last;
  }

  uint64_t size = 0;
  std::optional<uint64_t> commit_end;
  bool has_one_commit = false;
  std::vector<FoundFrame> named;  // By its last commit, if that can be read.
};

// The opening label of a frame, or else its closing one.
absl::StatusOr<std::optional<format::Label>> ReadEitherLabel(
    const Source& source, const format::FramePlace& frame) {
  for (const uint64_t offset : {frame.offset, frame.end() - kLabelBytes}) {
    ASSIGN_OR_RETURN(const std::string bytes,
                     ReadZeroFilled(source, offset, kLabelBytes));
    if (const auto label = format::DecodeLabel(bytes)) return label;
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<TwoCopies> TwoCopies::Match(
    const std::shared_ptr<const Source>& first,
    const std::shared_ptr<const Source>& second) {
  ASSIGN_OR_RETURN(const CopySurvey ours, CopySurvey::Of(first));
  ASSIGN_OR_RETURN(const CopySurvey theirs, CopySurvey::Of(second));
  TwoCopies copies;
  copies.first_ = std::make_shared<PaddedSource>(first, ours.size);
  copies.second_ = std::make_shared<PaddedSource>(second, theirs.size);
  ASSIGN_OR_RETURN(const bool same_id, copies.CompareIds());

  const uint64_t end = std::max(ours.size, theirs.size);
  ASSIGN_OR_RETURN(std::vector<FoundFrame> known,
                   FindFrames(*copies.second_, end, theirs.named));
  ASSIGN_OR_RETURN(const std::vector<FoundFrame> own,
                   FindFrames(*copies.first_, end, ours.named));
  known.insert(known.end(), own.begin(), own.end());

  ASSIGN_OR_RETURN(bool related, copies.CompareLabels(known));
  related |= same_id;
  if (!related) {
    ASSIGN_OR_RETURN(related,
                     copies.CompareBlocks(std::min(ours.size, theirs.size)));
  }
  if (!related) return copies.NotACopy("they have too little in common");

  ASSIGN_OR_RETURN(copies.frames_, FindFrames(*copies.first_, end, known));
  const std::optional<size_t> last = ours.LastCommitIn(copies.frames_);
  if (!last) {
    return About(first->name(),
                 Damaged(ours.size, "the last commit is missing, here and in " +
                                        second->name()));
  }
  copies.frames_.resize(*last + 1);
  return copies;
}

absl::StatusOr<bool> TwoCopies::CompareIds() {
  ASSIGN_OR_RETURN(const bool ours, LooksEncrypted(*first_));
  ASSIGN_OR_RETURN(const bool theirs, LooksEncrypted(*second_));
  if (!ours && !theirs) return false;
  ASSIGN_OR_RETURN(KeyArea first, KeyArea::Read(*first_));
  ASSIGN_OR_RETURN(KeyArea second, KeyArea::Read(*second_));
  keys_ = {std::move(first), std::move(second)};
  const auto& our_table = keys_->first.table();
  const auto& their_table = keys_->second.table();
  if (!our_table || !their_table) return false;
  if (our_table->archive_id == their_table->archive_id) return true;
  return NotACopy("they were encrypted separately");
}

absl::StatusOr<bool> TwoCopies::CompareLabels(
    std::span<const FoundFrame> frames) const {
  bool compared = false;
  for (const FoundFrame& frame : frames) {
    ASSIGN_OR_RETURN(const auto ours, ReadEitherLabel(*first_, frame.place));
    ASSIGN_OR_RETURN(const auto theirs, ReadEitherLabel(*second_, frame.place));
    if (!ours || !theirs) continue;
    if (ours->shape != theirs->shape ||
        ours->body_checksum != theirs->body_checksum) {
      return NotACopy(
          absl::StrCat("they differ at offset ", frame.place.offset));
    }
    compared = true;
  }
  return compared;
}

absl::StatusOr<bool> TwoCopies::CompareBlocks(uint64_t end) const {
  constexpr uint64_t kBlockBytes = 512;
  constexpr uint64_t kMostBlocks = 1024;
  const uint64_t step = std::max(kBlockBytes, end / kMostBlocks);
  const std::string zeros(kBlockBytes, '\0');
  int lead = 0;  // Of the equal blocks over the others.
  for (uint64_t offset = 0; offset + kBlockBytes <= end; offset += step) {
    ASSIGN_OR_RETURN(const std::string ours,
                     ReadZeroFilled(*first_, offset, kBlockBytes));
    ASSIGN_OR_RETURN(const std::string theirs,
                     ReadZeroFilled(*second_, offset, kBlockBytes));
    if (ours != zeros && theirs != zeros) lead += ours == theirs ? 1 : -1;
  }
  return lead > 0;
}

absl::Status TwoCopies::NotACopy(std::string_view why) const {
  return absl::InvalidArgumentError(absl::StrCat(
      second_->name(), ": not a copy of ", first_->name(), ": ", ToAbsl(why)));
}

Restored TwoCopies::RestoreKeys(const Reporter& notice) const {
  const auto& [ours, theirs] = keys_.value();
  const format::KeyTable* const table = ours.SettleWith(theirs);
  if (table == nullptr) return ours.Restore();
  if (notice && !ours.HasAsLatest(*table)) {
    notice(absl::AbortedError(absl::StrCat(
        first_->name(), ": takes its keys from ", second_->name(),
        ", which undoes any change of keys since that copy was made")));
  }
  return ours.RestoreFrom(*table);
}

absl::StatusOr<Restored> TwoCopies::Restore(const FoundFrame& frame) const {
  ASSIGN_OR_RETURN(std::string bytes, ReadFrame(*first_, frame.place));
  Restored ours = RestoreFrame(frame, std::move(bytes));
  if (ours.whole) return ours;
  ASSIGN_OR_RETURN(bytes, ReadFrame(*second_, frame.place));
  const Restored theirs = RestoreFrame(frame, std::move(bytes));

  // First by shards, after which parity may make up for those that both copies
  // have lost. Then by records, which needs no parity.
  const format::FrameShape& shape = frame.place.shape;
  bytes = ours.bytes;
  format::MergeShards(shape, std::span(bytes).subspan(kLabelBytes),
                      std::string_view(theirs.bytes).substr(kLabelBytes));
  bytes = RestoreFrame(frame, std::move(bytes)).bytes;
  const std::span<char> body =
      std::span(bytes).subspan(kLabelBytes, shape.body_bytes);
  const auto differ = [&] {
    return NotACopy(absl::StrCat("they differ at offset ", frame.place.offset));
  };
  if (!MergeRecords(
          body,
          std::string_view(theirs.bytes).substr(kLabelBytes, body.size())))
    return differ();

  Restored merged = RestoreFrame(frame, std::move(bytes));
  if (!merged.whole) {
    merged.improved = merged.bytes != ours.bytes;
    return merged;
  }
  // Records of two archives could each be sound. The label covers them all.
  ASSIGN_OR_RETURN(auto label, ReadEitherLabel(*first_, frame.place));
  if (!label) {
    ASSIGN_OR_RETURN(label, ReadEitherLabel(*second_, frame.place));
  }
  if (label &&
      label->body_checksum != format::DecodeLabel(merged.bytes)->body_checksum)
    return differ();
  merged.damage = ours.damage;
  return merged;
}

}  // namespace tally
