#include "lib/remote/http/fetcher.h"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <random>
#include <thread>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "absl/time/time.h"

namespace tally::remote {
namespace {

constexpr int kMostRedirects = 10;
constexpr int kMostAdaptations = 2;
// For failures that are slow to show, or more likely a mistake than a hiccup.
constexpr int kFewRetries = 2;
// A signature lasts 15 minutes, so none is made long before it is sent.
constexpr size_t kMostTransfersAtOnce = 1024;

// Doubles from 25 ms to 2 s. Chance takes up to half off, so that clients which
// failed together do not come back together.
Clock::duration BackoffAfter(int failures) {
  const int most = std::min(2000, 25 << std::min(failures - 1, 7));
  std::minstd_rand random(Clock::now().time_since_epoch().count());
  return std::chrono::milliseconds(
      std::uniform_int_distribution(most / 2, most)(random));
}

// The header holds seconds or a date.
Clock::duration PauseAskedFor(const Response& response, Clock::duration most) {
  absl::Duration pause;
  absl::Time until;
  if (uint32_t seconds = 0; absl::SimpleAtoi(response.retry_after, &seconds)) {
    pause = absl::Seconds(seconds);
  } else if (absl::ParseTime("%a, %d %b %Y %H:%M:%S GMT", response.retry_after,
                             &until, nullptr)) {
    pause = until - absl::Now();
  }
  return std::min<Clock::duration>(absl::ToChronoNanoseconds(pause), most);
}

bool MayPass(int status) {
  return status == 408 || status == 429 || status / 100 == 5;
}

absl::StatusCode CodeOfRefusal(int status) {
  using enum absl::StatusCode;
  if (status == 401 || status == 403) return kPermissionDenied;
  return status == 404 || status == 410 ? kNotFound : kUnavailable;
}

}  // namespace

struct Fetcher::Attempts {
  Get* get = nullptr;
  bool done = false;
  std::optional<Redirect> redirect = std::nullopt;
  int redirects = 0;  // 0 with a redirect that was remembered.
  int adaptations = 0;
  int failures = 0;
  int timeouts = 0;
  bool in_outage = false;      // At its first failure.
  Clock::duration pause = {};  // Before the next.
};

absl::Status Fetcher::Fetch(std::span<Get> gets) {
  std::vector<Attempts> pending;
  while (!gets.empty() || !pending.empty()) {
    while (!gets.empty() && pending.size() < kMostTransfersAtOnce) {
      pending.push_back({.get = gets.data()});
      gets = gets.subspan(1);
    }
    std::vector<Transfer> transfers(pending.size());
    for (size_t i = 0; i < pending.size(); ++i) {
      RETURN_IF_ERROR(Prepare(pending[i], transfers[i]));
    }
    RETURN_IF_ERROR(connections_.Run(transfers));
    Clock::duration pause = {};
    for (size_t i = 0; i < pending.size(); ++i) {
      const absl::Status judged = Judge(transfers[i], pending[i]);
      if (!pending[i].get->speculative) RETURN_IF_ERROR(judged);
      pending[i].done |= !judged.ok();
      pause = std::max(pause, std::exchange(pending[i].pause, {}));
    }
    std::erase_if(pending, [](const Attempts& each) { return each.done; });
    std::this_thread::sleep_for(pause);
  }
  return absl::OkStatus();
}

absl::Status Fetcher::Prepare(Attempts& attempts, Transfer& transfer) {
  if (attempts.redirects == 0) {
    const std::lock_guard lock(mutex_);
    attempts.redirect = remembered_;
  }
  const std::optional<Redirect>& redirect = attempts.redirect;
  const Url url = redirect ? redirect->url : resource_->url();
  transfer.url = url.text();
  transfer.headers = attempts.get->headers;
  transfer.ca_file = resource_->ca_file();
  transfer.receive = &attempts.get->receive;
  if (redirect && redirect->left_origin) return absl::OkStatus();
  return resource_->Authorize(url, transfer);
}

absl::Status Fetcher::Judge(Transfer& transfer, Attempts& attempts) {
  using enum Transfer::Outcome;
  Response& response = transfer.response;
  const std::string cause = transfer.cause.data();
  if (response.status != 0) reached_ = true;
  switch (transfer.outcome) {
    case kNotBegun:
      return absl::OkStatus();
    case kTimedOut:
      return Retry(cause, ++attempts.timeouts > kFewRetries ? 0 : retries_,
                   attempts);
    case kUnreachable:
      if (attempts.redirect) Remember(std::nullopt);
      return Retry(cause, reached_ ? retries_ : std::min(retries_, kFewRetries),
                   attempts);
    case kBroken:
      return Retry(cause, retries_, attempts);
    case kFailed:
      return absl::UnavailableError(cause);
    case kAnswered:
      if (response.status == 206 && response.range &&
          response.body_bytes != response.range->end - response.range->begin) {
        return Retry("the response was cut short", retries_, attempts);
      }
      break;
    case kDeclined:
      break;
  }
  if (response.status != 200 && response.status != 206 &&
      response.status != 412 && response.status != 416) {
    return JudgeRefusal(response, attempts);
  }
  if (attempts.redirects > 0 && !attempts.get->speculative) {
    Remember(attempts.redirect);
  }
  connections_.outages().Answered(resource_->url().origin());
  attempts.get->response = std::move(response);
  attempts.done = true;
  return absl::OkStatus();
}

absl::Status Fetcher::JudgeRefusal(const Response& response,
                                   Attempts& attempts) {
  const bool elsewhere = attempts.redirect && attempts.redirect->left_origin;
  if (!elsewhere && attempts.adaptations < kMostAdaptations &&
      resource_->Adapt(response)) {
    ++attempts.adaptations;
    return absl::OkStatus();
  }
  if (!response.location.empty()) return Follow(response, attempts);
  if (attempts.redirect && attempts.redirects == 0 &&
      !MayPass(response.status)) {
    Remember(std::nullopt);  // Such as a signed URL, which has expired since.
    return absl::OkStatus();
  }
  std::string cause = absl::StrCat("HTTP ", response.status);
  if (elsewhere) {
    absl::StrAppend(&cause, " from ", attempts.redirect->url.host,
                    ", to which it redirects, and which gets no credentials");
  } else if (const std::string why = resource_->Explain(response);
             !why.empty()) {
    absl::StrAppend(&cause, ": ", why);
  }
  if (!MayPass(response.status)) return {CodeOfRefusal(response.status), cause};
  RETURN_IF_ERROR(Retry(cause, retries_, attempts));
  attempts.pause =
      std::max(attempts.pause, PauseAskedFor(response, connections_.timeout()));
  return absl::OkStatus();
}

absl::Status Fetcher::Follow(const Response& response,
                             Attempts& attempts) const {
  if (++attempts.redirects > kMostRedirects) {
    return absl::UnavailableError("too many redirects");
  }
  const Redirect from = attempts.redirect.value_or(Redirect{resource_->url()});
  absl::StatusOr<Url> to = Url::Parse(response.location);
  if (!to.ok()) {
    return absl::UnavailableError(
        absl::StrCat("it redirects to what is ", to.status().message()));
  }
  if (from.url.scheme == "https" && to->scheme != "https") {
    return absl::UnavailableError("it redirects from HTTPS to plain HTTP");
  }
  const bool left = from.left_origin || to->origin() != from.url.origin();
  attempts.redirect = Redirect{*std::move(to), left};
  return absl::OkStatus();
}

absl::Status Fetcher::Retry(const std::string& cause, int retries,
                            Attempts& attempts) const {
  if (attempts.get->speculative) return absl::UnavailableError(cause);
  const std::string origin = resource_->url().origin();
  Outages& outages = connections_.outages();
  if (++attempts.failures == 1) attempts.in_outage = outages.Has(origin);
  if (attempts.failures > retries || attempts.in_outage) {
    outages.Failed(origin);
    if (attempts.failures == 1) return absl::UnavailableError(cause);
    return absl::UnavailableError(
        absl::StrCat(cause, " (tried ", attempts.failures, " times)"));
  }
  attempts.pause = BackoffAfter(attempts.failures);
  return absl::OkStatus();
}

void Fetcher::Remember(const std::optional<Redirect>& redirect) {
  const std::lock_guard lock(mutex_);
  remembered_ = redirect;
}

}  // namespace tally::remote
