#include <algorithm>
#include <optional>
#include <utility>

#include "lib/api/guard.h"
#include "lib/api/job.h"
#include "lib/api/values.h"
#include "lib/files/pack/archive_change.h"
#include "lib/files/pack/clearing.h"
#include "lib/include/tally/write.h"
#include "lib/support/base/content.h"
#include "lib/support/io/disk_file.h"

namespace tally {
namespace {

// The first `size` bytes of a source, which outlives this.
class SourceContent final : public Content {
 public:
  SourceContent(const Source& source, uint64_t size)
      : source_(source), size_(size) {}

  absl::StatusOr<Stretch> Next() override {
    constexpr uint64_t kReadBytes = 1 << 20;
    if (offset_ == size_) return Stretch{};
    buffer_.resize(std::min(kReadBytes, size_ - offset_));
    RETURN_IF_ERROR(source_.Read(offset_, buffer_));
    offset_ += buffer_.size();
    return Stretch{buffer_};
  }

 private:
  const Source& source_;
  const uint64_t size_;
  uint64_t offset_ = 0;
  std::string buffer_;
};

absl::Status TransactionEnded() {
  return absl::FailedPreconditionError("the transaction has ended");
}

}  // namespace

class Transaction::State {
 public:
  explicit State(const JobOptions& options)
      : job_(options), listener_{.notice = job_.notices()} {}

  static absl::StatusOr<Transaction> Begin(format::Operation operation,
                                           const std::string& archive,
                                           const ChangeOptions& options) {
    return api::Guarded([&]() -> absl::StatusOr<Transaction> {
      auto state = std::make_unique<State>(options.job);
      RETURN_IF_ERROR(
          state->job_.Explain(state->Open(operation, archive, options)));
      return Transaction(std::move(state));
    });
  }

  // Runs the body of a call on `state`, which a move may have left null. A
  // failure undoes the change.
  template <typename Body>
  static auto Step(State* state, const Body& body) noexcept {
    return api::Guarded([&]() -> decltype(body()) {
      if (state == nullptr) return TransactionEnded();
      RETURN_IF_ERROR(state->failure_);
      if (!state->change_) return TransactionEnded();
      auto result = state->job_.Explain(api::Guarded(body));
      if (!result.ok()) state->End(StatusOf(result));
      return result;
    });
  }

  absl::Status Put(const MemberInfo& info, Content& content, uint64_t size) {
    ASSIGN_OR_RETURN(const Member member, api::MemberOf(info));
    const bool file = member.type == MemberType::kFile;
    if (!file && size > 0) {
      return absl::InvalidArgumentError(member.path +
                                        ": only a file has content");
    }
    if (member.type != MemberType::kDirectory &&
        clearing_->HasNewMembersBelow(member.path)) {
      return absl::InvalidArgumentError(member.path +
                                        ": members have been put below it");
    }
    Writer& writer = change_->writer();
    writer.meter().Expect(size);
    // The writer goes first, as it refuses a path of absurd length.
    RETURN_IF_ERROR(file ? writer.Put({member}, content) : writer.Put(member));
    return clearing_->MakeWayFor(member);
  }

  absl::StatusOr<bool> Remove(std::string_view path) {
    ASSIGN_OR_RETURN(const auto member, change_->writer().Find(path));
    if (member) RETURN_IF_ERROR(change_->writer().Remove(path));
    return member.has_value();
  }

  absl::StatusOr<CommitInfo> Commit() {
    ASSIGN_OR_RETURN(const format::Commit commit, change_->Finish());
    End(absl::OkStatus());
    return api::InfoOf(commit);
  }

 private:
  static absl::Status StatusOf(const absl::Status& status) { return status; }
  template <typename T>
  static absl::Status StatusOf(const absl::StatusOr<T>& result) {
    return result.status();
  }

  absl::Status Open(format::Operation operation, const std::string& archive,
                    const ChangeOptions& options) {
    RETURN_IF_ERROR(job_.Start());
    ASSIGN_OR_RETURN(WriteOptions write,
                     api::WriteOptionsOf(options, operation, job_));
    write.read_back = true;  // Duplicates cannot be found ahead.
    if (operation == format::Operation::kPack) {
      ASSIGN_OR_RETURN(auto file, api::CreateFile(archive, options, job_));
      ASSIGN_OR_RETURN(change_, ArchiveChange::Create(std::move(file), write));
    } else {
      ASSIGN_OR_RETURN(const std::string path, api::FilePath(archive));
      ASSIGN_OR_RETURN(auto file, OpenForUpdate(path, job_.notices()));
      ASSIGN_OR_RETURN(change_, ArchiveChange::Update(std::move(file), write));
    }
    clearing_.emplace(change_->writer(), listener_);
    return absl::OkStatus();
  }

  // Lets go of the lock and the threads.
  void End(absl::Status failure) {
    failure_ = std::move(failure);
    clearing_.reset();
    change_.reset();
  }

  api::Job job_;
  const Listener listener_;
  std::optional<ArchiveChange> change_;
  std::optional<Clearing> clearing_;
  absl::Status failure_;
};

Transaction::Transaction(std::unique_ptr<State> state)
    : state_(std::move(state)) {}
Transaction::Transaction(Transaction&& other) noexcept = default;
Transaction& Transaction::operator=(Transaction&& other) noexcept = default;
Transaction::~Transaction() = default;

absl::StatusOr<Transaction> Transaction::Create(const std::string& archive,
                                                const ChangeOptions& options) {
  return State::Begin(format::Operation::kPack, archive, options);
}

absl::StatusOr<Transaction> Transaction::Update(const std::string& archive,
                                                const ChangeOptions& options) {
  return State::Begin(format::Operation::kAdd, archive, options);
}

absl::Status Transaction::Put(const MemberInfo& member,
                              std::string_view content) {
  return State::Step(state_.get(), [&] {
    MemoryContent bytes(content);
    return state_->Put(member, bytes, content.size());
  });
}

absl::Status Transaction::Put(const MemberInfo& member, const Source& content) {
  return State::Step(state_.get(), [&]() -> absl::Status {
    const std::shared_ptr<const Source> borrowed(&content,
                                                 [](const Source*) {});
    ASSIGN_OR_RETURN(const auto source, api::GuardSource(borrowed));
    ASSIGN_OR_RETURN(const uint64_t size, source->Size());
    SourceContent bytes(*source, size);
    return state_->Put(member, bytes, size);
  });
}

absl::StatusOr<bool> Transaction::Remove(std::string_view path) {
  return State::Step(state_.get(), [&] { return state_->Remove(path); });
}

absl::StatusOr<CommitInfo> Transaction::Commit() {
  return State::Step(state_.get(), [&] { return state_->Commit(); });
}

}  // namespace tally
