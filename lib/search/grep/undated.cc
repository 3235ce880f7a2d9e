#include "lib/search/grep/undated.h"

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "format/time_spans.h"
#include "lib/search/grep/time_filter.h"
#include "lib/store/read/contents.h"
#include "lib/support/base/utf16.h"

namespace tally {
namespace {

constexpr uint64_t kProbedBytes = 2 << 10;

// Whether a member has a timestamp, if its spans tell.
std::optional<bool> DatedBySpans(const Member& member,
                                 const TimeFilter& times) {
  if (member.encoding != Encoding::kBytes) return std::nullopt;
  std::optional<bool> dated = false;
  for (size_t i = 0; i < member.extents.size(); ++i) {
    if (member.extents[i].hole) continue;
    const format::TimeSpans* spans = times.SpansOf(member.extents[i].piece);
    const bool sure = spans != nullptr && !EndsInMidLine(member, i) &&
                      (i == 0 || !EndsInMidLine(member, i - 1));
    if (sure && !spans->undated) return true;
    if (!sure || spans->has_timestamps()) dated.reset();
  }
  return dated;
}

// Looks for a timestamp in the text that a search sees.
class TimestampProbe {
 public:
  TimestampProbe(const Member& member, bool raw) {
    if (member.encoding != Encoding::kBytes && !raw) {
      decoder_.emplace(member.encoding);
    }
  }

  // Whether it has found one so far.
  bool Feed(std::string_view bytes) {
    constexpr size_t kStep = 64 << 10;
    for (size_t at = 0; at < bytes.size() && !survey_.found(); at += kStep) {
      std::string decoded;
      if (decoder_) decoder_->Decode(bytes.substr(at, kStep), decoded);
      survey_.Feed(decoder_ ? decoded : bytes.substr(at, kStep));
    }
    return survey_.found();
  }

  absl::StatusOr<bool> FeedAll(Content& content) {
    while (true) {
      ASSIGN_OR_RETURN(const Stretch next, content.Next());
      if (next.end()) return survey_.Finish().has_timestamps();
      // A few zeros end a line as many do, and keep UTF-16 in step.
      const std::string zeros(std::min(next.hole, 4 + next.hole % 2), '\0');
      if (Feed(zeros) || Feed(next.bytes)) return true;
    }
  }

 private:
  std::optional<Utf16Decoder> decoder_;
  format::TimeSurvey survey_;
};

class UndatedFinder {
 public:
  explicit UndatedFinder(SearchJob& job)
      : job_(job), times_(*job.times()), raw_(job.options().lines.raw) {}

  absl::Status Run() {
    for (const format::SegmentEntry& entry : job_.archive().commit().segments) {
      RETURN_IF_ERROR(ConsiderPlain(entry));
      RETURN_IF_ERROR(ReadDoubtful());
    }
    for (const Member& member : job_.members().irregular()) {
      if (job_.Reads(member) && job_.CheckPieces(member)) Consider(member);
    }
    return ReadDoubtful();
  }

 private:
  absl::Status ConsiderPlain(const format::SegmentEntry& entry) {
    if (entry.times && !entry.times->undated) return absl::OkStatus();
    std::vector<uint32_t> pieces = NonZero(job_.members().PlainWeights(entry));
    std::erase_if(pieces, [&](uint32_t piece) {
      const format::TimeSpans* spans = times_.SpansOf({entry.id, piece});
      return spans != nullptr && !spans->undated;
    });
    const auto consider = [&](const PieceUser& user) {
      if (job_.Reads(user.member)) Consider(user.member);
      return absl::OkStatus();
    };
    return job_.members().VisitPlainUsers(entry, pieces, consider,
                                          job_.reporter());
  }

  void Consider(const Member& member) {
    if (member.extents.empty() || !job_.Owns(member, 0)) return;
    const std::optional<bool> dated = DatedBySpans(member, times_);
    if (!dated) {
      doubtful_.push_back(member);
    } else if (!*dated) {
      job_.NoteUndated(member);
    }
  }

  absl::Status ReadDoubtful() {
    std::map<SegmentId, std::vector<Member>> by_first_segment;
    std::vector<Member> left;
    for (Member& member : std::exchange(doubtful_, {})) {
      const Extent first = member.extents[0];
      (first.hole ? left : by_first_segment[first.piece.segment])
          .push_back(std::move(member));
    }
    for (auto& [segment, members] : by_first_segment) {
      RETURN_IF_ERROR(job_.Tolerate(DropDatedAtStart(segment, members)));
      left.insert(left.end(), members.begin(), members.end());
    }
    return left.empty() ? absl::OkStatus() : ReadWhole(left);
  }

  absl::Status DropDatedAtStart(SegmentId id, std::vector<Member>& members) {
    // Many members may share a piece.
    std::map<uint32_t, size_t> places;
    std::vector<Slice> starts;
    for (const Member& member : members) {
      const Extent& first = member.extents[0];
      if (!places.emplace(first.piece.index, starts.size()).second) continue;
      const uint32_t length = std::min(first.length, kProbedBytes);
      starts.push_back({first.piece.index, 0, length});
    }
    ASSIGN_OR_RETURN(const auto segment, job_.archive().OpenSegment(id));
    ASSIGN_OR_RETURN(
        const Texts texts,
        segment->Read(starts,
                      job_.ReadOptionsFor(job_.options().resources.threads)));
    std::erase_if(members, [&](const Member& member) {
      const size_t place = places.at(member.extents[0].piece.index);
      return TimestampProbe(member, raw_).Feed(texts.views[place]);
    });
    return absl::OkStatus();
  }

  absl::Status ReadWhole(std::span<const Member> members) {
    Resources resources = job_.options().resources;
    resources.progress = resources.progress.Uncounted();
    const auto probe = [&](size_t i, Content& content) {
      const auto dated = TimestampProbe(members[i], raw_).FeedAll(content);
      if (!dated.ok()) return job_.TolerateLoss(members[i], dated.status());
      if (!*dated) job_.NoteUndated(members[i]);
      return absl::OkStatus();
    };
    return job_.Tolerate(VisitContents(job_.archive(), members,
                                       Visits::kConcurrent, resources, probe));
  }

  SearchJob& job_;
  const TimeFilter& times_;
  const bool raw_;
  std::vector<Member> doubtful_;
};

}  // namespace

absl::Status FindUndatedMembers(SearchJob& job) {
  return UndatedFinder(job).Run();
}

}  // namespace tally
