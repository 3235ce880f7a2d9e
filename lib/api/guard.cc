#include "lib/api/guard.h"

#include <exception>
#include <mutex>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"

namespace tally::api {
namespace {

// Does without the message if there is no memory even for that.
absl::Status SafeStatus(absl::StatusCode code, const char* message,
                        const char* detail = "") noexcept {
  try {
    return {code, absl::StrCat(message, detail)};
  } catch (const std::bad_alloc&) {
    return {code, ""};
  }
}

class GuardedSource final : public Source {
 public:
  GuardedSource(std::shared_ptr<const Source> source, std::string name)
      : source_(std::move(source)), name_(std::move(name)) {}

  const std::string& name() const override { return name_; }

  absl::StatusOr<uint64_t> Size() const override {
    auto size = CallOut([&] { return source_->Size(); });
    return size.ok() ? size : NotCancelled(size.status());
  }

  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    return NotCancelled(CallOut([&] { return source_->Read(offset, out); }));
  }

  absl::Status ReadBatch(std::span<const ReadRequest> requests) const override {
    return NotCancelled(CallOut([&] { return source_->ReadBatch(requests); }));
  }

  // Costs only guide the reading, so a source that throws is taken as local.
  ReadCosts Costs() const override {
    return CallOut([&] { return absl::StatusOr<ReadCosts>(source_->Costs()); })
        .value_or(ReadCosts());
  }

 private:
  const std::shared_ptr<const Source> source_;
  const std::string name_;
};

class GuardedStream final : public Stream {
 public:
  GuardedStream(std::shared_ptr<Stream> stream, std::string name)
      : stream_(std::move(stream)), name_(std::move(name)) {}

  const std::string& name() const override { return name_; }

  absl::StatusOr<size_t> Read(std::span<char> out) override {
    absl::StatusOr<size_t> got = CallOut([&] { return stream_->Read(out); });
    RETURN_IF_ERROR(NotCancelled(got.status()));
    if (*got <= out.size()) return got;
    return absl::InvalidArgumentError(name_ + ": gave more than was asked for");
  }

 private:
  const std::shared_ptr<Stream> stream_;
  const std::string name_;
};

}  // namespace

absl::Status OwnException() noexcept {
  using enum absl::StatusCode;
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return SafeStatus(kResourceExhausted, "out of memory");
  } catch (const std::length_error&) {
    return SafeStatus(kResourceExhausted, "out of memory");
  } catch (const std::exception& exception) {
    return SafeStatus(kInternal, exception.what());
  } catch (...) {
    return CallersException();  // From copying a callback: tally throws none.
  }
}

absl::Status CallersException() noexcept {
  using enum absl::StatusCode;
  try {
    throw;
  } catch (const std::exception& exception) {
    return SafeStatus(kAborted, "a callback threw: ", exception.what());
  } catch (...) {
    return SafeStatus(kAborted, "a callback threw");
  }
}

Reporter SerializedReporter(const Reporter& notice) {
  if (!notice) return nullptr;
  return [notice,
          mutex = std::make_shared<std::mutex>()](const absl::Status& status) {
    const std::lock_guard lock(*mutex);
    CallOut([&] {
      notice(status);
      return absl::OkStatus();
    }).IgnoreError();
  };
}

absl::StatusOr<std::shared_ptr<const Source>> GuardSource(
    std::shared_ptr<const Source> source) {
  if (!source) return absl::InvalidArgumentError("the source is null");
  ASSIGN_OR_RETURN(std::string name, CallOut([&] {
                     return absl::StatusOr<std::string>(source->name());
                   }));
  return std::make_shared<GuardedSource>(std::move(source), std::move(name));
}

absl::StatusOr<std::shared_ptr<Stream>> GuardStream(
    std::shared_ptr<Stream> stream) {
  if (stream == nullptr)
    return absl::InvalidArgumentError("the stream is null");
  ASSIGN_OR_RETURN(std::string name, CallOut([&] {
                     return absl::StatusOr<std::string>(stream->name());
                   }));
  return std::make_shared<GuardedStream>(std::move(stream), std::move(name));
}

}  // namespace tally::api
