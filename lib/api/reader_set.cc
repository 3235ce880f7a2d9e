#include <mutex>
#include <optional>
#include <utility>

#include "lib/api/internals.h"
#include "lib/include/tally/reader.h"

namespace tally {

class ReaderSet::State {
 public:
  State(std::vector<std::string> paths, ReaderOptions options)
      : options_(std::move(options)), entries_(paths.size()) {
    for (size_t i = 0; i < paths.size(); ++i) {
      entries_[i].name = std::move(paths[i]);
    }
  }

  explicit State(std::vector<Reader> readers) : entries_(readers.size()) {
    for (size_t i = 0; i < readers.size(); ++i) {
      entries_[i].name = readers[i].name();
      entries_[i].reader = std::move(readers[i]);
    }
  }

  size_t size() const { return entries_.size(); }
  const std::string& name(size_t index) const { return entries_[index].name; }

  absl::StatusOr<Reader> Get(size_t index) {
    Entry& entry = entries_[index];
    const std::lock_guard lock(entry.mutex);
    if (!entry.reader) {
      ASSIGN_OR_RETURN(entry.reader, Reader::Open(entry.name, options_));
    }
    return *entry.reader;
  }

 private:
  struct Entry {
    std::string name;
    std::mutex mutex;
    std::optional<Reader> reader;
  };

  const ReaderOptions options_;
  std::vector<Entry> entries_;
};

ReaderSet::ReaderSet(std::vector<std::string> paths,
                     const ReaderOptions& options)
    : state_(std::make_shared<State>(std::move(paths), options)) {}

ReaderSet::ReaderSet(std::vector<Reader> readers)
    : state_(std::make_shared<State>(std::move(readers))) {}

ReaderSet::ReaderSet(const Reader& reader) : ReaderSet(std::vector{reader}) {}

size_t ReaderSet::size() const { return state_->size(); }

const std::string& ReaderSet::name(size_t index) const {
  return state_->name(index);
}

absl::StatusOr<Reader> ReaderSet::Get(size_t index) const {
  return state_->Get(index);
}

ArchiveList Internals::ListOf(const ReaderSet& readers) {
  using Opened = absl::StatusOr<std::shared_ptr<const Archive>>;
  return {readers.size(), [readers](size_t index) -> Opened {
            ASSIGN_OR_RETURN(const Reader reader, readers.Get(index));
            return ArchiveOf(reader);
          }};
}

}  // namespace tally
