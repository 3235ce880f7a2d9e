#include "lib/remote/http/connections.h"

#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <list>
#include <memory>
#include <mutex>

#include "lib/remote/http/easy_handle.h"
#include "lib/remote/http/libcurl.h"

namespace tally::remote {

class Connections::Pool {
 public:
  Pool(const Libcurl& curl, Connections& owner)
      : curl_(curl),
        timeout_(owner.timeout_),
        authorities_(Authorities::FromEnvironment(curl)),
        multi_(curl.multi_init(), curl.multi_cleanup) {
    // The default shrinks with the number of transfers that are running.
    curl.multi_setopt(multi_.get(), CURLMOPT_MAXCONNECTS, long{owner.most_});
    for (int i = 0; i < owner.most_; ++i) {
      slots_.emplace_back(curl, authorities_, owner.traffic_);
    }
  }

  bool is_inherited() const { return process_ != getpid(); }

  void Run(std::span<Transfer> transfers) {
    Batch batch = {.waiting = transfers};
    std::unique_lock lock(mutex_);
    const auto place = batches_.insert(batches_.begin(), &batch);
    if (driven_) curl_.multi_wakeup(multi_.get());
    batch.turn.wait(lock, [&] { return batch.done() || !driven_; });
    if (!batch.done()) {
      driven_ = true;
      while (!batch.done()) Drive(lock);
      driven_ = false;
    }
    batches_.erase(place);
    if (!driven_ && !batches_.empty()) batches_.front()->turn.notify_one();
  }

 private:
  static constexpr int kPollMilliseconds = 100;

  struct Batch {
    bool done() const { return waiting.empty() && running == 0; }

    std::span<Transfer> waiting;
    size_t running = 0;
    std::condition_variable turn = {};  // To return, or to drive.
  };

  struct Slot : EasyHandle {
    using EasyHandle::EasyHandle;

    Batch* batch = nullptr;  // Null if the slot is free.
    Transfer* transfer = nullptr;
    bool ended = false;
  };

  // Holds the lock except while libcurl works or waits.
  void Drive(std::unique_lock<std::mutex>& lock) noexcept {
    FillSlots();
    lock.unlock();
    if (!Perform()) {
      curl_.multi_poll(multi_.get(), nullptr, 0, kPollMilliseconds, nullptr);
    }
    lock.lock();
    FreeSlots();
  }

  void FillSlots() {
    for (Slot& slot : slots_) {
      if (slot.batch != nullptr) continue;
      const auto next = std::ranges::find_if(
          batches_, [](const Batch* batch) { return !batch->waiting.empty(); });
      if (next == batches_.end()) return;
      Batch& batch = **next;
      batches_.splice(batches_.end(), batches_, next);
      slot.batch = &batch;
      slot.transfer = batch.waiting.data();
      slot.ended = false;
      batch.waiting = batch.waiting.subspan(1);
      ++batch.running;
      const CURLcode begun = slot.Begin(*slot.transfer, multi_.get());
      if (begun != CURLE_OK) End(slot, begun);
    }
  }

  // Tells whether any transfer has ended.
  bool Perform() {
    const Clock::time_point start = Clock::now();
    int count = 0;
    curl_.multi_perform(multi_.get(), &count);
    while (const CURLMsg* done = curl_.multi_info_read(multi_.get(), &count)) {
      End(*std::ranges::find(slots_, done->easy_handle, &Slot::get),
          done->data.result);
    }
    bool any = false;
    for (Slot& slot : slots_) {
      if (slot.batch == nullptr) continue;
      if (!slot.ended && start - slot.last_heard() > timeout_) {
        End(slot, CURLE_OPERATION_TIMEDOUT);
      }
      any |= slot.ended;
    }
    return any;
  }

  void End(Slot& slot, CURLcode result) {
    slot.End(result, multi_.get());
    slot.ended = true;
  }

  void FreeSlots() {
    using enum Transfer::Outcome;
    for (Slot& slot : slots_) {
      if (slot.batch == nullptr || !slot.ended) continue;
      Batch& batch = *slot.batch;
      slot.batch = nullptr;
      --batch.running;
      // The rest would each wait as long to learn the same.
      const Transfer::Outcome outcome = slot.transfer->outcome;
      if (outcome == kTimedOut || outcome == kUnreachable) batch.waiting = {};
      if (batch.done()) batch.turn.notify_one();
    }
  }

  const Libcurl& curl_;
  const pid_t process_ = getpid();
  const Clock::duration timeout_;
  const Authorities authorities_;

  // Only the thread that drives may use these, but for waking it.
  const std::unique_ptr<CURLM, CURLMcode (*)(CURLM*)> multi_;
  std::deque<Slot> slots_;

  std::mutex mutex_;  // Guards these two, and each batch.
  std::list<Batch*> batches_;
  bool driven_ = false;
};

// An inherited pool is never destroyed, since closing a TLS connection writes
// to it.
Connections::~Connections() {
  const Pool* const pool = pool_;
  if (pool != nullptr && !pool->is_inherited()) delete pool;
}

absl::Status Connections::Run(std::span<Transfer> batch) {
  Pool* pool = pool_;
  if (pool == nullptr || pool->is_inherited()) {
    ASSIGN_OR_RETURN(const Libcurl* const curl, Libcurl::Load());
    auto fresh = std::make_unique<Pool>(*curl, *this);
    if (pool_.compare_exchange_strong(pool, fresh.get())) {
      pool = fresh.release();
    }
  }
  pool->Run(batch);
  return absl::OkStatus();
}

}  // namespace tally::remote
