#include "lib/c/call.h"

#include <atomic>
#include <memory>
#include <new>
#include <utility>

#include "absl/strings/cord.h"
#include "lib/include/tally/time.h"

struct tally_error {
  tally_code code = TALLY_OK;
  std::string message;
  std::vector<std::pair<std::string, std::string>> details = {};  // By kind.
};

// Jobs share the flag, so the handle may be freed before they end.
struct tally_cancel {
  std::shared_ptr<std::atomic<bool>> requested;
};

namespace tally::c {
namespace {

// Stands in for an error that there is no memory to make. It is never freed.
tally_error* NoMemoryError() {
  static tally_error error = {TALLY_RESOURCE_EXHAUSTED, "out of memory"};
  return &error;
}

tally_error ErrorOf(const absl::Status& status) {
  tally_error error = {static_cast<tally_code>(status.code()),
                       std::string(MessageOf(status))};
  status.ForEachPayload([&](absl::string_view kind, const absl::Cord& value) {
    error.details.emplace_back(kind, value);
  });
  return error;
}

}  // namespace

tally_error* NewError(const absl::Status& status) noexcept {
  try {
    return status.ok() ? nullptr : new tally_error(ErrorOf(status));
  } catch (const std::bad_alloc&) {
    return NoMemoryError();
  }
}

absl::Status TakeError(std::string_view subject, tally_error* error) {
  if (error == nullptr) return absl::OkStatus();
  const std::unique_ptr<tally_error, void (*)(tally_error*)> owned(
      error, tally_error_free);
  return About(subject,
               {static_cast<absl::StatusCode>(error->code), error->message});
}

absl::Status CheckStructSize(const void* given, size_t known) {
  constexpr size_t kMostStructBytes = 4096;
  size_t size = 0;
  std::memcpy(&size, given, sizeof size);
  if (size == 0 || size % sizeof size != 0 || size > kMostStructBytes) {
    return absl::InvalidArgumentError("struct_size is not the struct's size");
  }
  const std::string_view bytes(static_cast<const char*>(given), size);
  if (bytes.find_first_not_of('\0', known) == bytes.npos) {
    return absl::OkStatus();
  }
  return absl::UnimplementedError("an option needs a newer tally");
}

absl::Status CheckFlags(uint64_t flags, uint64_t last) {
  if (flags < 2 * last) return absl::OkStatus();
  return absl::UnimplementedError("a flag needs a newer tally");
}

std::string StringOf(const char* text) { return text != nullptr ? text : ""; }

std::vector<std::string> StringsOf(const char* const* list) {
  std::vector<std::string> strings;
  while (list != nullptr && *list != nullptr) strings.emplace_back(*list++);
  return strings;
}

absl::StatusOr<std::string_view> ViewOf(tally_bytes bytes) {
  if (bytes.size > 0) RETURN_IF_ERROR(Need(bytes.data));
  return std::string_view(bytes.data, bytes.size);
}

absl::StatusOr<std::vector<std::string>> StringsOf(const tally_bytes* items,
                                                   size_t count) {
  if (count > 0) RETURN_IF_ERROR(Need(items));
  std::vector<std::string> strings(count);
  for (size_t i = 0; i < count; ++i) {
    ASSIGN_OR_RETURN(strings[i], ViewOf(items[i]));
  }
  return strings;
}

absl::StatusOr<absl::Duration> DurationOf(tally_time duration) {
  if (duration.nanoseconds < 0 || duration.nanoseconds > 999'999'999) {
    return absl::InvalidArgumentError("a time's nanoseconds are out of range");
  }
  return absl::Seconds(duration.seconds) +
         absl::Nanoseconds(duration.nanoseconds);
}

absl::StatusOr<absl::Time> TimeOf(tally_time time) {
  ASSIGN_OR_RETURN(const absl::Duration since, DurationOf(time));
  return absl::UnixEpoch() + since;
}

absl::StatusOr<std::optional<absl::Time>> TimeIfGiven(const tally_time* time) {
  if (time == nullptr) return std::nullopt;
  ASSIGN_OR_RETURN(const absl::Time given, TimeOf(*time));
  return given;
}

tally_time ToC(absl::Duration duration) {
  const timespec parts = absl::ToTimespec(duration);
  return {parts.tv_sec, parts.tv_nsec};
}

tally_time ToC(absl::Time time) { return ToC(time - absl::UnixEpoch()); }

std::function<void(const absl::Status&)> ReporterOf(tally_reporter reporter,
                                                    void* context) {
  if (reporter == nullptr) return nullptr;
  return [reporter, context](const absl::Status& status) {
    const tally_error error = ErrorOf(status);
    reporter(context, &error);
  };
}

absl::StatusOr<JobOptions> JobOf(const tally_job* job) {
  ASSIGN_OR_RETURN(const tally_job given, Load(job));
  JobOptions options = {// Too many stay too many, for the job to refuse.
                        .threads = static_cast<int>(std::min<size_t>(
                            given.threads, JobOptions::kMostThreads + 1)),
                        .memory = given.memory,
                        .problem = ReporterOf(given.problem, given.context),
                        .notice = ReporterOf(given.notice, given.context),
                        .warning = ReporterOf(given.warning, given.context)};
  auto requested = given.cancel ? given.cancel->requested : nullptr;
  options.progress = [given, requested](const JobProgress& now) {
    if (requested && *requested) return false;
    return given.progress == nullptr ||
           given.progress(given.context, now.done, now.total) == 0;
  };
  return options;
}

std::function<void(std::string_view)> MemberCallbackOf(const tally_job* job) {
  const tally_job given = Load(job).value_or(tally_job{});
  if (given.member == nullptr) return nullptr;
  return [given](std::string_view path) {
    given.member(given.context, std::string(path).c_str());
  };
}

}  // namespace tally::c

namespace c = tally::c;

const char* tally_version() { return TALLY_VERSION; }

tally_code tally_error_code(const tally_error* error) {
  return error != nullptr ? error->code : TALLY_OK;
}

const char* tally_error_message(const tally_error* error) {
  return error != nullptr ? error->message.c_str() : "";
}

const char* tally_error_detail(const tally_error* error, const char* kind) {
  if (error == nullptr || kind == nullptr) return "";
  for (const auto& [known, value] : error->details) {
    if (known == kind) return value.c_str();
  }
  return "";
}

tally_error* tally_error_new(tally_code code, const char* message) {
  return c::Run([&] {
    return absl::Status(static_cast<absl::StatusCode>(code),
                        c::StringOf(message));
  });
}

void tally_error_free(tally_error* error) {
  if (error != c::NoMemoryError()) delete error;
}

tally_error* tally_cancel_new(tally_cancel** cancel) {
  return c::Give(cancel, [] {
    return new tally_cancel{std::make_shared<std::atomic<bool>>(false)};
  });
}

void tally_cancel_request(tally_cancel* cancel) {
  if (cancel != nullptr) *cancel->requested = true;
}

void tally_cancel_free(tally_cancel* cancel) { delete cancel; }

tally_error* tally_parse_time(const char* text, const char* zone,
                              tally_time* time) {
  return c::Give(time, [&]() -> absl::StatusOr<tally_time> {
    RETURN_IF_ERROR(c::Need(text));
    ASSIGN_OR_RETURN(const absl::TimeZone in,
                     tally::ParseTimeZone(zone != nullptr ? zone : "local"));
    ASSIGN_OR_RETURN(const absl::Time parsed,
                     tally::ParseTime(text, absl::Now(), in));
    return c::ToC(parsed);
  });
}

tally_error* tally_parse_duration(const char* text, tally_time* duration) {
  return c::Give(duration, [&]() -> absl::StatusOr<tally_time> {
    RETURN_IF_ERROR(c::Need(text));
    ASSIGN_OR_RETURN(const absl::Duration parsed, tally::ParseDuration(text));
    return c::ToC(parsed);
  });
}
