#include "lib/api/output.h"

#include <cerrno>
#include <cstdint>
#include <span>
#include <string_view>

#include "format/status.h"
#include "lib/api/guard.h"
#include "lib/api/values.h"

namespace tally::api {
namespace {

class SinkFile final : public NewFile {
 public:
  SinkFile(Sink& sink, std::string name)
      : sink_(sink), name_(std::move(name)) {}

  const std::string& name() const override { return name_; }
  absl::StatusOr<uint64_t> Size() const override { return size_; }
  absl::Status Read(uint64_t, std::span<char>) const override {
    return SystemError(name_, ESPIPE);
  }
  absl::Status Write(uint64_t offset, std::string_view bytes) override {
    if (offset != size_) return SystemError(name_, ESPIPE);
    size_ += bytes.size();
    return NotCancelled(CallOut([&] { return sink_.Append(bytes); }));
  }
  absl::Status Truncate(uint64_t) override {
    return SystemError(name_, ESPIPE);
  }
  absl::Status Sync() override { return absl::OkStatus(); }
  bool is_pipe() const override { return true; }
  std::shared_ptr<File> replaced() const override { return nullptr; }
  absl::Status Publish() override {
    return NotCancelled(CallOut([&] { return sink_.Finish(); }));
  }

 private:
  Sink& sink_;
  const std::string name_;
  uint64_t size_ = 0;
};

}  // namespace

absl::StatusOr<std::shared_ptr<NewFile>> Output::Create(
    const ChangeOptions& options, Job& job) const {
  if (sink_ == nullptr) return CreateFile(path_, options, job);
  ASSIGN_OR_RETURN(std::string name, CallOut([&] {
                     return absl::StatusOr<std::string>(sink_->name());
                   }));
  return std::make_shared<SinkFile>(*sink_, std::move(name));
}

}  // namespace tally::api
