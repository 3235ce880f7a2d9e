#include "tests/common/simulated_network.h"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <optional>
#include <utility>

namespace tally::test {
namespace {

// How often each other thread has gone to sleep, or nothing if one is awake.
std::optional<std::string> SleepsOfOtherThreads() {
  const std::string own = std::to_string(gettid());
  std::string sleeps;
  for (const auto& task :
       std::filesystem::directory_iterator("/proc/self/task")) {
    if (task.path().filename() == own) continue;
    std::ifstream status(task.path() / "status");
    bool asleep = false;
    for (std::string line; std::getline(status, line);) {
      if (line.starts_with("State:")) {
        asleep = line.starts_with("State:\tS");
        if (!asleep) break;
      }
      if (line.starts_with("voluntary_ctxt_switches:")) sleeps += line;
    }
    if (!asleep) return std::nullopt;
  }
  return sleeps;
}

// One look is not enough: a thread may wake one that has been passed, and then
// sleep before it is reached.
void AwaitOtherThreadsAsleep() {
  for (std::optional<std::string> last;;) {
    std::optional<std::string> now = SleepsOfOtherThreads();
    if (now && now == last) return;
    if (!now) std::this_thread::sleep_for(std::chrono::microseconds(200));
    last = std::move(now);
  }
}

}  // namespace

class SimulatedNetwork::RemoteSource final : public Source {
 public:
  RemoteSource(SimulatedNetwork& network, std::shared_ptr<const Source> source)
      : network_(network), source_(std::move(source)) {}

  const std::string& name() const override { return source_->name(); }
  absl::StatusOr<uint64_t> Size() const override { return source_->Size(); }
  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    const ReadRequest request = {offset, out};
    return ReadBatch({&request, 1});
  }
  absl::Status ReadBatch(std::span<const ReadRequest> requests) const override {
    network_.AwaitAnswers(name(), requests);
    return source_->ReadBatch(requests);
  }
  ReadCosts Costs() const override { return network_.costs_; }

 private:
  SimulatedNetwork& network_;
  const std::shared_ptr<const Source> source_;
};

ReadCosts SimulatedNetwork::UsualCosts() {
  return {.latency = std::chrono::milliseconds(30),
          .bytes_per_second = 100'000'000,
          .requests_in_flight = 64};
}

SimulatedNetwork::SimulatedNetwork(const ReadCosts& costs)
    : costs_(costs), clock_([this] { RunRounds(); }) {}

SimulatedNetwork::~SimulatedNetwork() {
  const std::lock_guard lock(mutex_);
  closing_ = true;
  was_asked_.notify_one();
}

std::shared_ptr<const Source> SimulatedNetwork::Serve(
    std::shared_ptr<const Source> source) {
  return std::make_shared<RemoteSource>(*this, std::move(source));
}

SimulatedNetwork::Traffic SimulatedNetwork::TakeTraffic() {
  const std::lock_guard lock(mutex_);
  return std::exchange(traffic_, {});
}

void SimulatedNetwork::AwaitAnswers(const std::string& name,
                                    std::span<const ReadRequest> requests) {
  std::unique_lock lock(mutex_);
  for (const auto& [offset, out] : requests) {
    traffic_.requests.push_back({name, offset, out.size()});
    traffic_.bytes += out.size();
  }
  const uint64_t last = asked_ += requests.size();
  was_asked_.notify_one();
  was_answered_.wait(lock, [&] { return answered_ >= last; });
}

void SimulatedNetwork::RunRounds() {
  std::unique_lock lock(mutex_);
  while (true) {
    was_asked_.wait(lock, [&] { return closing_ || answered_ < asked_; });
    if (closing_) return;
    lock.unlock();
    AwaitOtherThreadsAsleep();
    lock.lock();
    answered_ = std::min(asked_, answered_ + costs_.requests_in_flight);
    ++traffic_.rounds;
    was_answered_.notify_all();
  }
}

}  // namespace tally::test
