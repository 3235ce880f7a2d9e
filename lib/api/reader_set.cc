#include <array>
#include <mutex>
#include <optional>
#include <utility>

#include "lib/api/guard.h"
#include "lib/api/internals.h"
#include "lib/api/keys.h"
#include "lib/include/tally/reader.h"
#include "lib/support/base/task_window.h"

namespace tally {

class ReaderSet::State {
 public:
  State(std::vector<std::string> names, Opener open,
        const ReaderOptions& options)
      : open_(std::move(open)),
        options_(Internals::OptionsOf(options)),
        entries_(names.size()) {
    if (!open_) remote_ = options.remote.value_or(Remote());
    for (size_t i = 0; i < names.size(); ++i) {
      entries_[i].name = open_ ? names[i] : NameOf(names[i]);
      entries_[i].path = std::move(names[i]);
    }
  }

  explicit State(std::vector<Reader> readers)
      : readers_(std::move(readers)), entries_(readers_.size()) {
    for (size_t i = 0; i < readers_.size(); ++i) {
      entries_[i].name = readers_[i].name();
    }
  }

  State(std::shared_ptr<State> whole, const MemberSelection& selection)
      : whole_(std::move(whole)), filter_(selection), entries_(whole_->size()) {
    for (size_t i = 0; i < entries_.size(); ++i) {
      entries_[i].name = whole_->name(i);
    }
  }

  size_t size() const { return entries_.size(); }
  const std::string& name(size_t index) const { return entries_[index].name; }

  absl::StatusOr<Reader> Get(size_t index) {
    if (!readers_.empty()) return readers_[index];
    Entry& entry = entries_[index];
    const std::lock_guard lock(entry.mutex);
    std::shared_ptr<const Archive> archive = entry.archive.lock();
    if (!archive) {
      ASSIGN_OR_RETURN(archive, Open(index));
      entry.archive = archive;
      const std::lock_guard recent_lock(recent_mutex_);
      recent_[opened_++ % recent_.size()] = archive;
    }
    return Internals::ReaderOf(std::move(archive));
  }

 private:
  struct Entry {
    std::string name;
    std::string path;  // If a URL, with its secrets.
    std::mutex mutex;  // Guards all below.
    std::weak_ptr<const Archive> archive;
    // These outlast the archive and its caches, so that it can be made again.
    FrameSource frames;
    std::optional<FoundCommit> commit;
  };

  absl::StatusOr<std::shared_ptr<const Archive>> Open(size_t index) {
    if (whole_) {
      ASSIGN_OR_RETURN(const Reader reader, whole_->Get(index));
      return Archive::Subset(Internals::ArchiveOf(reader), filter_);
    }
    Entry& entry = entries_[index];
    if (entry.commit) {
      return std::make_shared<Archive>(entry.frames, *entry.commit,
                                       options_.cache_bytes);
    }
    // Kept even if it is no archive, as a pipe cannot be opened twice.
    if (!entry.frames.source) {
      ASSIGN_OR_RETURN(entry.frames.source, OpenSource(index));
    }
    ASSIGN_OR_RETURN(auto archive,
                     Archive::Open(entry.frames.source, options_));
    RETURN_IF_ERROR(api::CheckEncrypted(*archive, options_.keys.get()));
    entry.frames = archive->frames();
    entry.commit = {archive->commit(), archive->commit_frame()};
    return archive;
  }

  absl::StatusOr<std::shared_ptr<const Source>> OpenSource(size_t index) const {
    if (!open_) return tally::OpenSource(entries_[index].path, remote_);
    ASSIGN_OR_RETURN(auto source, api::CallOut([&] { return open_(index); }));
    return api::GuardSource(std::move(source));
  }

  const std::vector<Reader> readers_;  // If it was given them open.
  const Opener open_;                  // If empty, the names are paths.
  const OpenOptions options_;
  const std::shared_ptr<State> whole_;  // If it is a set of subsets.
  const CatalogFilter filter_;
  std::optional<Remote> remote_;
  std::vector<Entry> entries_;

  // Keeps the last few archives, so that memory does not grow with the set.
  std::mutex recent_mutex_;
  std::array<std::shared_ptr<const Archive>, 16> recent_;
  size_t opened_ = 0;
};

ReaderSet::ReaderSet(std::vector<std::string> paths,
                     const ReaderOptions& options)
    : ReaderSet(std::move(paths), nullptr, options) {}

ReaderSet::ReaderSet(std::vector<std::string> names, Opener open,
                     const ReaderOptions& options)
    : state_(std::make_shared<State>(std::move(names), std::move(open),
                                     options)) {}

ReaderSet::ReaderSet(std::vector<Reader> readers)
    : state_(std::make_shared<State>(std::move(readers))) {}

ReaderSet::ReaderSet(const Reader& reader) : ReaderSet(std::vector{reader}) {}

ReaderSet ReaderSet::Of(const std::vector<FoundArchive>& archives,
                        const ReaderOptions& options) {
  std::vector<std::string> names;
  names.reserve(archives.size());
  for (const FoundArchive& archive : archives) names.push_back(archive.name);
  return {std::move(names),
          [archives](size_t index) { return archives[index].open(); }, options};
}

ReaderSet ReaderSet::Subset(const MemberSelection& selection) const {
  ReaderSet subsets = *this;
  if (!selection.admits_all()) {
    subsets.state_ = std::make_shared<State>(state_, selection);
  }
  return subsets;
}

size_t ReaderSet::size() const { return state_->size(); }

const std::string& ReaderSet::name(size_t index) const {
  return state_->name(index);
}

absl::StatusOr<Reader> ReaderSet::Get(size_t index) const {
  return api::Guarded([&] { return state_->Get(index); });
}

absl::Status ReaderSet::OpenAll() const {
  return api::Guarded([&] {
    return ParallelForReading(size(), 1, 0, [&](size_t index) {
      return state_->Get(index).status();
    });
  });
}

ArchiveList Internals::ListOf(const ReaderSet& readers) {
  using Opened = absl::StatusOr<std::shared_ptr<const Archive>>;
  const auto unweighed = [readers](size_t index) -> Opened {
    ASSIGN_OR_RETURN(const Reader reader, readers.Get(index));
    return ArchiveOf(reader);
  };
  const auto weighed = [unweighed](size_t index) -> Opened {
    ASSIGN_OR_RETURN(const auto archive, unweighed(index));
    return Archive::Weighed(archive);
  };
  return {readers.size(), weighed, unweighed};
}

}  // namespace tally
