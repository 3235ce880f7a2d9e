#include "lib/include/tally/content.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lib/api/guard.h"
#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/store/read/content_cursor.h"
#include "lib/store/read/contents.h"
#include "lib/store/read/range_content.h"

namespace tally {

class ContentReader::State {
 public:
  State(const Reader& reader, const JobOptions& job)
      : archive_(Internals::ArchiveOf(reader)), job_(job) {}

  absl::Status Start(const std::vector<std::string>& paths,
                     const ContentOptions& options) {
    constexpr uint32_t kQuickStartBytes = 2048;
    RETURN_IF_ERROR(job_.Start());
    for (const std::string& path : paths) {
      ASSIGN_OR_RETURN(files_.emplace_back(), FindFile(*archive_, path));
    }
    order_.resize(files_.size());
    std::iota(order_.begin(), order_.end(), 0);
    if (options.any_order) order_ = StorageOrder(files_);
    range_ = options.range;
    if (range_ != ContentRange()) return absl::OkStatus();
    const Resources resources = job_.resources();
    const uint64_t bytes = DataBytes(files_);
    resources.progress.Expect(bytes);
    // Less than this comes quickly enough in one batch.
    const bool splits = options.quick_start && bytes > 64 * kQuickStartBytes;
    cursor_.emplace(*archive_, files_, order_, resources,
                    splits ? kQuickStartBytes : 0);
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<size_t>> NextFile() {
    if (content_ != nullptr) RETURN_IF_ERROR(job_.Explain(content_->Finish()));
    if (part_) RETURN_IF_ERROR(job_.Explain(part_->Finish()));
    content_ = nullptr;
    part_.reset();
    zeros_left_ = 0;
    if (next_ == order_.size()) return std::nullopt;
    if (cursor_) {
      content_ = &cursor_->Advance();
    } else {
      part_.emplace(*archive_, files_[order_[next_]], range_, job_.resources());
    }
    return order_[next_++];
  }

  absl::StatusOr<std::string_view> Read() {
    if (content_ == nullptr && !part_) {
      return absl::FailedPreconditionError("NextFile has given no file");
    }
    if (zeros_left_ == 0) {
      ASSIGN_OR_RETURN(const Stretch stretch,
                       job_.Explain(part_ ? part_->Next() : content_->Next()));
      if (stretch.hole == 0) return stretch.bytes;
      zeros_left_ = stretch.hole;
    }
    zeros_.resize(std::min<uint64_t>(zeros_left_, 1 << 20));
    zeros_left_ -= zeros_.size();
    return zeros_;
  }

 private:
  const std::shared_ptr<const Archive> archive_;
  api::Job job_;
  std::vector<Member> files_;
  std::vector<size_t> order_;
  ContentRange range_;
  std::optional<ContentCursor> cursor_;  // If whole files are read.
  std::optional<RangeContent> part_;     // Otherwise, of the present file.
  size_t next_ = 0;                      // In `order_`.
  MemberContent* content_ = nullptr;
  uint64_t zeros_left_ = 0;  // Of a hole.
  std::string zeros_;
};

ContentReader::ContentReader(std::unique_ptr<State> state)
    : state_(std::move(state)) {}
ContentReader::ContentReader(ContentReader&& other) noexcept = default;
ContentReader& ContentReader::operator=(ContentReader&& other) noexcept =
    default;
ContentReader::~ContentReader() = default;

absl::StatusOr<ContentReader> ContentReader::Open(
    const Reader& reader, const std::vector<std::string>& paths,
    const ContentOptions& options) {
  return api::Guarded([&]() -> absl::StatusOr<ContentReader> {
    auto state = std::make_unique<State>(reader, options.job);
    RETURN_IF_ERROR(state->Start(paths, options));
    return ContentReader(std::move(state));
  });
}

absl::StatusOr<std::optional<size_t>> ContentReader::NextFile() {
  return api::Guarded([&] { return state_->NextFile(); });
}

absl::StatusOr<std::string_view> ContentReader::Read() {
  return api::Guarded([&] { return state_->Read(); });
}

}  // namespace tally
