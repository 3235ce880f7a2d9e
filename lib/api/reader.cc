#include "lib/include/tally/reader.h"

#include <filesystem>
#include <utility>

#include "format/header.h"
#include "lib/api/guard.h"
#include "lib/api/internals.h"
#include "lib/api/keys.h"
#include "lib/api/values.h"
#include "lib/store/read/archive.h"
#include "lib/store/read/contents.h"
#include "lib/store/read/remote_reads.h"
#include "lib/store/read/select.h"
#include "lib/support/io/disk_source.h"

namespace tally {
namespace {

using api::Guarded;
using api::InfoOf;

absl::Status NoCallback() {
  return absl::InvalidArgumentError("the callback is empty");
}

// Runs `list` with a visitor that calls `visit`, until that returns false.
template <typename ListMembers>
absl::Status VisitInfos(const std::function<bool(const MemberInfo&)>& visit,
                        const ListMembers& list) {
  bool enough = false;
  const absl::Status listed = list([&](const Member& member) {
    const MemberInfo info = InfoOf(member);
    return api::CallOut([&] {
      enough = !visit(info);
      return enough ? absl::CancelledError("enough") : absl::OkStatus();
    });
  });
  return enough ? absl::OkStatus() : listed;
}

}  // namespace

struct Reader::State {
  static absl::StatusOr<Reader> Open(std::shared_ptr<const Source> source,
                                     const ReaderOptions& options) {
    ASSIGN_OR_RETURN(
        std::unique_ptr<Archive> opened,
        Archive::Open(std::move(source), Internals::OptionsOf(options)));
    RETURN_IF_ERROR(api::CheckEncrypted(
        *opened, Internals::UnlockerOf(options.keys).get()));
    return Internals::ReaderOf(std::move(opened));
  }

  std::shared_ptr<const Archive> archive;
};

const std::shared_ptr<const Archive>& Internals::ArchiveOf(
    const Reader& reader) {
  return reader.state_->archive;
}

Reader Internals::ReaderOf(std::shared_ptr<const Archive> archive) {
  return Reader(
      std::make_shared<Reader::State>(Reader::State{std::move(archive)}));
}

OpenOptions Internals::OptionsOf(const ReaderOptions& options) {
  return {.at = options.at,
          .cache_bytes = options.cache_bytes,
          .mended = api::SerializedReporter(options.notice),
          .fetched = NewChunkCache(options.cache_bytes),
          .at_name = api::CommitNameOf(options.at_name, options.at_zone),
          .keys = UnlockerOf(options.keys)};
}

uint32_t v1::FormatVersion() { return format::kLatestFormat; }

bool v1::IsArchive(const std::string& path) {
  const auto look = [&]() -> absl::StatusOr<bool> {
    std::error_code error;
    if (!std::filesystem::is_regular_file(path, error)) return false;
    ASSIGN_OR_RETURN(const auto source, OpenFileSource(path));
    std::string start(format::kMagic.size(), '\0');
    return source->Read(0, start).ok() && start == format::kMagic;
  };
  return Guarded(look).value_or(false);
}

const std::string& Reader::name() const { return state_->archive->name(); }

Reader::Reader(std::shared_ptr<const State> state) : state_(std::move(state)) {}

absl::StatusOr<Reader> Reader::Open(const std::string& path,
                                    const ReaderOptions& options) {
  return Guarded([&]() -> absl::StatusOr<Reader> {
    if (IsUrl(path)) {
      ASSIGN_OR_RETURN(auto source, OpenSource(path, options.remote));
      return State::Open(std::move(source), options);
    }
    RETURN_IF_ERROR(api::CheckFilePath(path));
    ASSIGN_OR_RETURN(std::shared_ptr<Source> source, OpenForReading(path));
    return State::Open(std::move(source), options);
  });
}

absl::StatusOr<Reader> Reader::Open(std::shared_ptr<const Source> source,
                                    const ReaderOptions& options) {
  return Guarded([&]() -> absl::StatusOr<Reader> {
    ASSIGN_OR_RETURN(auto guarded, api::GuardSource(std::move(source)));
    return State::Open(std::move(guarded), options);
  });
}

CommitInfo Reader::commit() const { return InfoOf(state_->archive->commit()); }

bool Reader::encrypted() const { return state_->archive->key() != nullptr; }

Reader Reader::Subset(const MemberSelection& selection) const {
  return Internals::ReaderOf(
      Archive::Subset(state_->archive, CatalogFilter(selection)));
}

absl::Status Reader::List(
    std::string_view prefix,
    const std::function<bool(const MemberInfo&)>& visit) const {
  return Guarded([&] {
    if (!visit) return NoCallback();
    return VisitInfos(visit, [&](const Catalog::Visitor& each) {
      return state_->archive->catalog().ForEach(prefix, each);
    });
  });
}

absl::Status Reader::Select(
    const std::vector<std::string>& names,
    const std::function<bool(const MemberInfo&)>& visit,
    const std::function<void(const absl::Status&)>& missed) const {
  return Guarded([&] {
    if (!visit) return NoCallback();
    const Archive& archive = *state_->archive;
    std::vector<absl::Status> misses;
    RETURN_IF_ERROR(VisitInfos(visit, [&](const Catalog::Visitor& each) {
      if (names.empty()) {  // Streams, as there may be millions.
        return archive.catalog().ForEach(
            "", each,
            [&](const absl::Status& lost) { misses.push_back(lost); });
      }
      ASSIGN_OR_RETURN(Selection selection, tally::Select(archive, names));
      misses = std::move(selection.misses);
      for (Member& member : selection.members) {
        RETURN_IF_ERROR(each(std::move(member)));
      }
      return absl::OkStatus();
    }));
    return api::CallOut([&] {
      for (const absl::Status& miss : misses) {
        if (!missed) return miss;
        missed(miss);
      }
      return absl::OkStatus();
    });
  });
}

absl::StatusOr<std::optional<MemberInfo>> Reader::Find(
    std::string_view path) const {
  return Guarded([&]() -> absl::StatusOr<std::optional<MemberInfo>> {
    ASSIGN_OR_RETURN(const auto member, state_->archive->catalog().Find(path));
    if (!member) return std::nullopt;
    return InfoOf(*member);
  });
}

absl::StatusOr<std::string> Reader::Read(std::string_view path, uint64_t offset,
                                         uint64_t length) const {
  return Guarded([&]() -> absl::StatusOr<std::string> {
    const Archive& archive = *state_->archive;
    ASSIGN_OR_RETURN(const Member file, FindFile(archive, path));
    return ReadRange(archive, file, offset, length);
  });
}

}  // namespace tally
