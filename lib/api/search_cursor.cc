#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "lib/api/guard.h"
#include "lib/api/search.h"
#include "lib/search/output/records.h"

namespace tally {

// The search appends records to one buffer, and Next takes all that are there.
// So a batch is as large as the caller is slow, and no result waits for more.
class SearchCursor::State {
 public:
  State(ReaderSet archives, SearchRequest request, Matcher matcher,
        JobOptions job)
      : archives_(std::move(archives)),
        request_(std::move(request)),
        matcher_(std::move(matcher)),
        job_(std::move(job)) {
    job_.progress =
        [this, progress = std::move(job_.progress)](const JobProgress& now) {
          return !cancelled_ && (!progress || progress(now));
        };
  }

  ~State() {
    Cancel();
    if (thread_.joinable()) thread_.join();
  }

  absl::Status Start() {
    try {
      thread_ = std::thread(&State::Run, this);
      return absl::OkStatus();
    } catch (const std::system_error&) {
      return absl::ResourceExhaustedError("cannot start a thread");
    }
  }

  // A failure is kept: if a batch was lost to it, more would hide the gap.
  absl::StatusOr<SearchBatch> Next() {
    RETURN_IF_ERROR(failure_);
    auto batch = api::Guarded([&] { return TakeBatch(); });
    failure_ = batch.status();
    return batch;
  }

  void Cancel() {
    const std::lock_guard lock(mutex_);
    cancelled_ = true;
    changed_.notify_all();
  }

  const SearchTotals& totals() const { return totals_; }

 private:
  static constexpr size_t kBatchBytes = 256 << 10;

  struct Storage {
    std::string records;
    std::vector<FoundLine::Match> matches;
  };

  absl::StatusOr<SearchBatch> TakeBatch() {
    auto storage = std::make_shared<Storage>();
    std::unique_lock lock(mutex_);
    changed_.wait(lock,
                  [&] { return cancelled_ || outcome_ || !records_.empty(); });
    if (cancelled_) return absl::CancelledError("cancelled");
    SearchBatch batch;
    if (records_.empty()) {
      ASSIGN_OR_RETURN(totals_, *outcome_);
      return batch;
    }
    storage->records.swap(records_);
    lock.unlock();
    changed_.notify_all();
    ParseRecords(storage->records, storage->matches, batch);
    api::DropUnaskedOffsets(request_, batch);
    batch.storage = std::move(storage);
    return batch;
  }

  void Run() {
    auto outcome = api::RunJob(job_, [&](api::Job& job) {
      RecordSink sink([&](std::string_view record) {
        // Not inside Call, as the wait would hold up the job's callbacks.
        RETURN_IF_ERROR(job.Call(absl::OkStatus));
        return Push(record);
      });
      return api::RunSearch(archives_, request_, matcher_, nullptr, sink, job);
    });
    const std::lock_guard lock(mutex_);
    outcome_ = std::move(outcome);
    changed_.notify_all();
  }

  absl::Status Push(std::string_view record) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock,
                  [&] { return cancelled_ || records_.size() < kBatchBytes; });
    if (cancelled_) return absl::CancelledError("cancelled");
    if (records_.empty()) changed_.notify_all();
    records_ += record;
    return absl::OkStatus();
  }

  const ReaderSet archives_;
  const SearchRequest request_;
  const Matcher matcher_;
  JobOptions job_;

  // Only the caller's thread uses these two.
  SearchTotals totals_;
  absl::Status failure_;

  std::mutex mutex_;  // Guards the next four. `cancelled_` may be read without.
  std::condition_variable changed_;
  std::atomic<bool> cancelled_ = false;
  std::string records_;
  std::optional<absl::StatusOr<SearchTotals>> outcome_;

  std::thread thread_;
};

absl::StatusOr<SearchCursor> SearchCursor::Start(const ReaderSet& archives,
                                                 const SearchRequest& request,
                                                 const JobOptions& job) {
  return api::Guarded([&]() -> absl::StatusOr<SearchCursor> {
    ASSIGN_OR_RETURN(Matcher matcher, api::CompilePatterns(request));
    auto state =
        std::make_unique<State>(archives, request, std::move(matcher), job);
    RETURN_IF_ERROR(state->Start());
    return SearchCursor(std::move(state));
  });
}

SearchCursor::SearchCursor(std::unique_ptr<State> state)
    : state_(std::move(state)) {}
SearchCursor::SearchCursor(SearchCursor&&) noexcept = default;
SearchCursor& SearchCursor::operator=(SearchCursor&&) noexcept = default;
SearchCursor::~SearchCursor() = default;

absl::StatusOr<SearchBatch> SearchCursor::Next() { return state_->Next(); }

void SearchCursor::Cancel() { state_->Cancel(); }

SearchTotals SearchCursor::totals() const { return state_->totals(); }

}  // namespace tally
