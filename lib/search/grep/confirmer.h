// A LineSearcher at work for a search.

#pragma once

#include <string_view>

#include "lib/search/grep/job.h"
#include "lib/search/grep/relay.h"
#include "lib/search/grep/sorter.h"
#include "lib/search/output/searcher.h"

namespace tally {

// Sends each member's output where it belongs, adds up its totals, and tells a
// member's failure from the search's. For use from one thread at a time.
class Confirmer final : private ResultSink {
 public:
  // `sorter` is null unless the output is sorted.
  Confirmer(SearchJob& job, const Relay& relay, OutputSorter* sorter)
      : job_(job),
        relay_(relay),
        sorter_(sorter),
        searcher_(job.matcher(), job.options().lines, *this) {}

  // Names the task that output belongs to from now on.
  void Serve(Relay::Leg& leg) { leg_ = &leg; }

  // `member` must last until End.
  LineSearcher& Begin(const Member& member);
  // `fed` is how feeding the searcher went. Fails only if the whole search is
  // to stop.
  absl::Status End(const absl::Status& fed);

 private:
  absl::Status Write(std::string_view bytes) override {
    return Pass(&ResultSink::Write, bytes);
  }
  absl::Status OpenGroup(std::string_view separator) override {
    return Pass(&ResultSink::OpenGroup, separator);
  }
  absl::Status BinaryMatches(std::string_view name) override {
    return Pass(&ResultSink::BinaryMatches, name);
  }
  absl::Status Pass(OutputSorter::Call call, std::string_view bytes);

  SearchJob& job_;
  const Relay& relay_;
  OutputSorter* const sorter_;
  Relay::Leg* leg_ = nullptr;
  const Member* member_ = nullptr;
  LineSearcher searcher_;
};

}  // namespace tally
