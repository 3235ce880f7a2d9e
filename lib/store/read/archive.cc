#include "lib/store/read/archive.h"

#include "lib/store/read/catalog_layer.h"
#include "lib/store/read/commit_names.h"
#include "lib/store/read/find_commit.h"
#include "lib/store/read/remote_reads.h"
#include "lib/store/read/subset.h"
#include "lib/support/io/caching_source.h"
#include "lib/support/io/fetch_costs.h"

namespace tally {

absl::StatusOr<std::unique_ptr<Archive>> Archive::Open(
    std::shared_ptr<const Source> source, OpenOptions options) {
  if (IsRemote(*source) && CachingSource::Of(*source) == nullptr) {
    if (!options.fetched) options.fetched = NewChunkCache(options.cache_bytes);
    ASSIGN_OR_RETURN(source, OpenRemote(std::move(source), options.fetched));
  }
  FrameSource frames = {std::move(source), std::move(options.mended)};
  ASSIGN_OR_RETURN(FoundCommit found,
                   FindLatestCommit(frames, options.keys.get()));
  if (options.at) {
    ASSIGN_OR_RETURN(found, FindNumberedCommit(frames, found, *options.at));
  }
  if (!options.at_name.text.empty()) {
    ASSIGN_OR_RETURN(found, FindNamedCommit(frames, found, options.at_name));
  }
  return std::make_unique<Archive>(std::move(frames), std::move(found),
                                   options.cache_bytes);
}

Archive::Archive(FrameSource frames, FoundCommit found, uint64_t cache_bytes)
    : frames_(std::move(frames)),
      found_(std::move(found)),
      segments_(cache_bytes),
      catalog_(OpenLayers()) {}

Archive::Archive(const Archive& file, format::Commit commit, Catalog catalog)
    : frames_(file.frames_),
      found_{std::move(commit), file.commit_frame()},
      segments_(OpenOptions().cache_bytes),
      catalog_(std::move(catalog)) {}

Archive::Archive(std::shared_ptr<const Archive> whole, format::Commit commit,
                 Catalog catalog, std::optional<uint64_t> subset_bytes)
    : whole_(std::move(whole)),
      frames_(whole_->frames_),
      found_{std::move(commit), whole_->commit_frame()},
      segments_(0),
      catalog_(std::move(catalog)),
      subset_bytes_(subset_bytes) {}

std::shared_ptr<const Archive> Archive::Subset(
    const std::shared_ptr<const Archive>& archive,
    const CatalogFilter& filter) {
  if (filter.admits_all()) return archive;
  return std::shared_ptr<const Archive>(new Archive(
      archive->whole_ ? archive->whole_ : archive, archive->whole().commit(),
      archive->catalog_.Filtered(filter), std::nullopt));
}

absl::StatusOr<std::shared_ptr<const Archive>> Archive::Weighed(
    const std::shared_ptr<const Archive>& archive) {
  if (archive->has_exact_weights()) return archive;
  const std::lock_guard lock(archive->weighed_mutex_);
  if (!archive->weighed_) {
    ASSIGN_OR_RETURN(SubsetWeights weights, WeighSubset(*archive));
    archive->weighed_.reset(
        new Archive(archive->whole_, std::move(weights.commit),
                    archive->catalog_, weights.content_bytes));
  }
  return archive->weighed_;
}

std::vector<std::shared_ptr<const CatalogLayer>> Archive::OpenLayers() const {
  std::vector<std::shared_ptr<const CatalogLayer>> layers;
  for (const format::CatalogEntry& entry : commit().catalogs) {
    layers.push_back(std::make_shared<CatalogLayer>(OpenFrame(entry.frame)));
  }
  return layers;
}

std::shared_ptr<const Records> Archive::OpenFrame(
    const format::FramePlace& frame) const {
  if (whole_) return whole_->OpenFrame(frame);
  const std::lock_guard lock(records_mutex_);
  std::shared_ptr<const Records>& records = records_[frame.offset];
  if (!records) records = frames_.Open(frame);
  return records;
}

bool Archive::remote() const { return CachingSource::Of(*source()) != nullptr; }

absl::StatusOr<std::shared_ptr<const Segment>> Archive::OpenSegment(
    SegmentId id) const {
  return OpenEntry(id, /*head_only=*/false);
}

absl::StatusOr<std::shared_ptr<const Segment>> Archive::OpenSegmentHead(
    SegmentId id) const {
  return OpenEntry(id, /*head_only=*/true);
}

absl::StatusOr<std::shared_ptr<const Segment>> Archive::OpenEntry(
    SegmentId id, bool head_only) const {
  if (whole_) return whole_->OpenEntry(id, head_only);
  if (auto cached = segments_.Find(id)) return cached;
  const format::SegmentEntry* const entry = commit().FindSegment(id);
  if (entry == nullptr) return Inconsistent("a member's segment is missing");
  const std::shared_ptr<const Records> records = OpenFrame(entry->frame);
  PinnedChunks fetched;
  if (records->remote() && !head_only) {
    ASSIGN_OR_RETURN(fetched, FetchSegmentStart(*records, *entry, end()));
  }
  ASSIGN_OR_RETURN(std::unique_ptr<Segment> segment,
                   Segment::Open(records, std::move(fetched)));
  if (segment->piece_count() != entry->pieces() ||
      segment->text_bytes() != entry->text_bytes) {
    return records->Blame(0,
                          Malformed("the segment disagrees with the commit"));
  }
  return segments_.Put(id, std::move(segment));
}

absl::StatusOr<std::shared_ptr<const Segment>> Archive::OpenSegmentOf(
    const Extent& extent) const {
  ASSIGN_OR_RETURN(auto segment, OpenSegment(extent.piece.segment));
  ASSIGN_OR_RETURN(const std::span<const Piece> pieces, segment->Pieces());
  if (extent.piece.index >= pieces.size() ||
      pieces[extent.piece.index].length != extent.length) {
    return Inconsistent("a member disagrees with its piece");
  }
  return segment;
}

void Archive::ForgetSegment(SegmentId id) const {
  whole_ ? whole_->ForgetSegment(id) : segments_.Remove(id);
}

absl::Status Archive::Inconsistent(std::string_view what) const {
  return About(name(), Damaged(commit().offset, what));
}

}  // namespace tally
