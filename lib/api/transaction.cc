#include <xxhash.h>

#include <algorithm>
#include <map>
#include <memory>
#include <new>
#include <optional>
#include <set>
#include <string>
#include <type_traits>
#include <utility>

#include "lib/api/archive_change.h"
#include "lib/api/guard.h"
#include "lib/api/job.h"
#include "lib/api/output.h"
#include "lib/api/values.h"
#include "lib/files/common/streams.h"
#include "lib/files/pack/path_conflicts.h"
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

// Takes a copy, which leaves the caller's content at its start.
template <typename Bytes>
absl::StatusOr<uint64_t> HashOfContent(Bytes content) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> hash(
      XXH3_createState(), &XXH3_freeState);
  if (!hash) throw std::bad_alloc();
  XXH3_64bits_reset(hash.get());
  while (true) {
    ASSIGN_OR_RETURN(const Stretch next, content.Next());
    if (next.end()) return XXH3_64bits_digest(hash.get());
    XXH3_64bits_update(hash.get(), next.bytes.data(), next.bytes.size());
  }
}

absl::Status TransactionEnded() {
  return absl::FailedPreconditionError("the transaction has ended");
}

}  // namespace

class Transaction::State {
 public:
  explicit State(const JobOptions& options)
      : job_(options), listener_{.notice = job_.notices()} {}

  static absl::StatusOr<Transaction> Begin(format::Operation operation,
                                           const auto& archive,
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

  template <typename Bytes>
  absl::Status Put(const MemberInfo& info, Bytes& content, uint64_t size) {
    constexpr bool kIsStream = std::is_same_v<Bytes, StreamContent>;
    ASSIGN_OR_RETURN(const Member member, api::MemberOf(info));
    const bool file = member.type == MemberType::kFile;
    if (!file && (size > 0 || kIsStream)) {
      return absl::InvalidArgumentError(member.path +
                                        ": only a file has content");
    }
    if (member.type != MemberType::kDirectory && HasPutBelow(member.path)) {
      return absl::InvalidArgumentError(member.path +
                                        ": members have been put below it");
    }
    Writer& writer = change_->writer();
    writer.meter().Expect(size);
    // The writer goes first, as it refuses a path of absurd length.
    if (!file) {
      RETURN_IF_ERROR(writer.Put(member));
    } else if (member.link_group == 0) {
      RETURN_IF_ERROR(writer.Put({member}, content));
    } else if constexpr (kIsStream) {
      return absl::InvalidArgumentError(
          member.path + ": a hard link cannot come from a stream");
    } else {
      ASSIGN_OR_RETURN(const uint64_t hash, HashOfContent(content));
      RETURN_IF_ERROR(PutHardLink(member, content, size, hash));
    }
    put_.insert(member.path);
    return conflicts_->RemoveFor(member);
  }

  absl::StatusOr<bool> Remove(std::string_view path) {
    ASSIGN_OR_RETURN(const auto member, change_->writer().Find(path));
    if (member) RETURN_IF_ERROR(change_->writer().Remove(path));
    put_.erase(std::string(path));
    return member.has_value();
  }

  uint64_t NewLinkGroup() { return change_->writer().NewLinkGroup(); }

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

  bool HasPutBelow(const std::string& path) {
    const std::string prefix = path + '/';
    // A file that was put is gone if a member was then put below it.
    for (auto it = put_.lower_bound(prefix);
         it != put_.end() && it->starts_with(prefix); ++it) {
      const auto member = change_->writer().Find(*it);
      if (!member.ok() || member->has_value()) return true;
    }
    return false;
  }

  // Hard links must have the same extents, even in a sink, where pieces cannot
  // be compared. The caller has said that they are one file, and the hash only
  // catches a caller that is wrong.
  absl::Status PutHardLink(const Member& member, Content& content,
                           uint64_t size, uint64_t hash) {
    Writer& writer = change_->writer();
    std::optional<Member>& first = links_[{member.link_group, hash}];
    if (!first || first->size != size) {
      RETURN_IF_ERROR(writer.Put({member}, content));
      ASSIGN_OR_RETURN(first, writer.Find(member.path));
      return absl::OkStatus();
    }
    Member link = member;
    link.size = first->size;
    link.encoding = first->encoding;
    link.binary = first->binary;
    link.extents = first->extents;
    return writer.Put(std::move(link));
  }

  absl::Status Open(format::Operation operation, const api::Output& archive,
                    const ChangeOptions& options) {
    RETURN_IF_ERROR(job_.Start());
    ASSIGN_OR_RETURN(WriteOptions write,
                     api::WriteOptionsOf(options, operation, job_));
    write.read_back = true;  // Duplicates cannot be found ahead.
    if (operation == format::Operation::kPack) {
      ASSIGN_OR_RETURN(auto file, archive.Create(options, job_));
      ASSIGN_OR_RETURN(change_, ArchiveChange::Create(std::move(file), write));
    } else {
      RETURN_IF_ERROR(api::CheckOutputPath(archive.path()));
      ASSIGN_OR_RETURN(auto file, OpenForUpdate(archive.path(), job_.notices(),
                                                write.locking));
      ASSIGN_OR_RETURN(change_, ArchiveChange::Update(std::move(file), write));
    }
    conflicts_.emplace(change_->writer(), listener_);
    return absl::OkStatus();
  }

  // Lets go of the lock and the threads.
  void End(absl::Status failure) {
    failure_ = std::move(failure);
    conflicts_.reset();
    change_.reset();
  }

  api::Job job_;
  const Listener listener_;
  std::optional<ArchiveChange> change_;
  std::optional<PathConflicts> conflicts_;
  std::set<std::string> put_;  // The paths put, less those removed by Remove.
  // The first file put, by link group and hash of the content.
  std::map<std::pair<uint64_t, uint64_t>, std::optional<Member>> links_;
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

absl::StatusOr<Transaction> Transaction::Create(Sink& sink,
                                                const ChangeOptions& options) {
  return State::Begin(format::Operation::kPack, api::Output(sink), options);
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

absl::Status Transaction::Put(const MemberInfo& member, Stream& content) {
  return State::Step(state_.get(), [&]() -> absl::Status {
    const std::shared_ptr<Stream> borrowed(&content, [](Stream*) {});
    ASSIGN_OR_RETURN(const auto stream, api::GuardStream(borrowed));
    StreamContent bytes(*stream);
    return state_->Put(member, bytes, 0);
  });
}

absl::StatusOr<bool> Transaction::Remove(std::string_view path) {
  return State::Step(state_.get(), [&] { return state_->Remove(path); });
}

absl::StatusOr<uint64_t> Transaction::NewLinkGroup() {
  return State::Step(state_.get(), [&]() -> absl::StatusOr<uint64_t> {
    return state_->NewLinkGroup();
  });
}

absl::StatusOr<CommitInfo> Transaction::Commit() {
  return State::Step(state_.get(), [&] { return state_->Commit(); });
}

}  // namespace tally
