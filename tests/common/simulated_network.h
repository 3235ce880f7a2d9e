// Remote sources whose rounds are counted and not timed.

#pragma once

#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "lib/include/tally/source.h"

namespace tally::test {

// Requests wait until every other thread of the process is asleep. Then as many
// as there are connections are served, oldest first, and that is one round. So
// the count is that of a machine whose work takes no time, whatever the load.
class SimulatedNetwork {
 public:
  struct Request {
    std::string name;
    uint64_t offset = 0;
    uint64_t size = 0;
  };
  struct Traffic {
    uint64_t rounds = 0;
    uint64_t bytes = 0;
    std::vector<Request> requests;
  };

  // 30 ms, 100 MB/s and 64 connections.
  static ReadCosts UsualCosts();

  explicit SimulatedNetwork(const ReadCosts& costs = UsualCosts());
  ~SimulatedNetwork();

  // The source must not outlive the network.
  std::shared_ptr<const Source> Serve(std::shared_ptr<const Source> source);

  // What has passed since the last call.
  Traffic TakeTraffic();

 private:
  class RemoteSource;

  void AwaitAnswers(const std::string& name,
                    std::span<const ReadRequest> requests);
  void RunRounds();

  const ReadCosts costs_;
  std::mutex mutex_;  // Guards the next four.
  uint64_t asked_ = 0;
  uint64_t answered_ = 0;
  Traffic traffic_;
  bool closing_ = false;
  std::condition_variable was_asked_;
  std::condition_variable was_answered_;
  std::jthread clock_;
};

}  // namespace tally::test
