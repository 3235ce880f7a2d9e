#include "lib/index/segment/bwt/pages.h"

#include <algorithm>
#include <utility>

#include "absl/container/inlined_vector.h"

namespace tally {

absl::StatusOr<Pages> Pages::Open(const SegmentBody& body) {
  const format::RecordPlace place = body.head().directory;
  ASSIGN_OR_RETURN(Payloads read, body.records().Read({&place, 1}));
  ASSIGN_OR_RETURN(format::Directory directory,
                   body.Located(place, format::DecodeDirectory(
                                           read.views[0], body.head(),
                                           body.records().body_bytes())));
  constexpr size_t kBytesPerPage =
      sizeof(uint32_t) + sizeof(uint64_t) + sizeof(Slot);
  body.NoteCached(sizeof(Pages) + sizeof(Cache) + read.storage.size() +
                  directory.page_count() * kBytesPerPage);
  return Pages(body, std::move(read.storage), std::move(directory));
}

Pages::Pages(const SegmentBody& body, Buffer<char> directory_record,
             format::Directory directory)
    : body_(&body),
      directory_record_(std::move(directory_record)),
      directory_(std::move(directory)),
      of_lines_(body.head().codec == format::Codec::kLineTrie),
      cache_(std::make_unique<Cache>()) {
  cache_->slots = std::vector<Slot>(count());
  buckets_[0] = body.head().string_count();
  for (size_t byte = 0; byte < 256; ++byte) {
    buckets_[byte + 1] =
        buckets_[byte] +
        (of_lines_ && byte == '\n' ? 0 : body.head().byte_counts[byte]);
  }
}

absl::StatusOr<const uint32_t*> Pages::LfBases(uint8_t byte) const {
  const auto decode = [&] {
    body_->NoteCached(count() * sizeof(uint32_t));
    return body_->Located(
        body_->head().directory,
        format::DecodePageCounts(directory_, body_->head(), byte,
                                 RowsEndingWith(byte).begin));
  };
  ASSIGN_OR_RETURN(const std::vector<uint32_t>* bases,
                   cache_->bases[byte].Get(decode));
  return bases->data();
}

absl::Status Pages::Load(Run run, char* records,
                         std::span<format::Page> pages) const {
  static_assert(format::kPageSlackBytes <= format::kPayloadSlackBytes);
  absl::InlinedVector<format::RecordPlace, 1> places;
  for (uint32_t page = run.begin; page < run.end; ++page) {
    places.push_back(directory_.place(page));
  }
  absl::InlinedVector<std::string_view, 1> payloads(places.size());
  const ByteRange range = {directory_.offsets[run.begin],
                           directory_.offsets[run.end]};
  RETURN_IF_ERROR(body_->fetcher().FetchOnDemand({&range, 1}));
  RETURN_IF_ERROR(body_->records().ReadInto(places, records, payloads));
  body_->NotePagesRead(places.size());
  for (uint32_t i = 0; i < places.size(); ++i) {
    const uint32_t rows = directory_.rows(run.begin + i);
    ASSIGN_OR_RETURN(
        pages[i],
        body_->Located(places[i], format::Page::Parse(payloads[i], rows)));
  }
  return absl::OkStatus();
}

absl::StatusOr<Pages::Loaded> Pages::LoadOne(uint32_t page, char* room) const {
  Loaded one;
  if (room == nullptr) {
    one.record = Buffer<char>(directory_.place(page).size);
    room = one.record.data();
  }
  RETURN_IF_ERROR(Load({page, page + 1}, room, {&one.page, 1}));
  return one;
}

void Pages::ExpectMany() const {
  const auto allocate = [&]() -> absl::StatusOr<Buffer<char>> {
    return Buffer<char>(body_->page_bytes());
  };
  cache_->arena.Get(allocate).IgnoreError();
}

char* Pages::RoomInArena(uint32_t bytes) const {
  const Buffer<char>* const arena = cache_->arena.Peek();
  if (arena == nullptr) return nullptr;
  const uint64_t offset = cache_->arena_used.fetch_add(bytes);
  // Each caller has its own part of the buffer.
  return offset + bytes <= arena->size()
             ? const_cast<char*>(arena->data()) + offset
             : nullptr;
}

bool Pages::InMemory(uint32_t page) const {
  return cache_->slots[page].loaded.Peek() != nullptr ||
         body_->records().InMemory(RangeOf(directory_.place(page)));
}

absl::StatusOr<const format::Page*> Pages::Get(uint32_t page) const {
  const auto load = [&]() -> absl::StatusOr<Loaded> {
    const uint32_t bytes = directory_.place(page).size;
    ASSIGN_OR_RETURN(Loaded one, LoadOne(page, RoomInArena(bytes)));
    body_->NoteCached(sizeof one + bytes + one.page.heap_bytes());
    return one;
  };
  ASSIGN_OR_RETURN(const Loaded* one, cache_->slots[page].loaded.Get(load));
  return &one->page;
}

absl::StatusOr<const format::Page*> Pages::GetWithin(
    uint32_t page, uint64_t cache_bytes, std::optional<Loaded>& holder) const {
  if (const Loaded* const one = cache_->slots[page].loaded.Peek()) {
    return &one->page;
  }
  if (body_->cached_bytes() < cache_bytes) return Get(page);
  ASSIGN_OR_RETURN(holder, LoadOne(page, nullptr));
  return &holder->page;
}

absl::StatusOr<const format::Page*> Pages::GetOnce(
    uint32_t page, std::optional<Loaded>& holder) const {
  Slot& slot = cache_->slots[page];
  const bool seen = slot.seen || slot.seen.exchange(true);
  return GetWithin(page, seen ? body_->cache_limit() : 0, holder);
}

std::vector<Pages::Run> Pages::Runs() const {
  // Small enough to be checked and used while it is still in the cache.
  constexpr uint64_t kRunBytes = 256 << 10;
  constexpr uint32_t kRunRows = 4 << 20;
  std::vector<Run> runs = {{}};
  for (uint32_t page = 0; page < count(); ++page) {
    const uint32_t rows =
        directory_.first_rows[page] - directory_.first_rows[runs.back().begin];
    if (BytesOf(runs.back()) >= kRunBytes || rows >= kRunRows) {
      runs.push_back({page, page});
    }
    ++runs.back().end;
  }
  return runs;
}

absl::Status Pages::Visit(
    Run run, Buffer<char>& scratch,
    const std::function<absl::Status(uint32_t, const format::Page&)>& visit)
    const {
  if (scratch.size() < BytesOf(run)) scratch = Buffer<char>(BytesOf(run));
  std::vector<format::Page> loaded(run.end - run.begin);
  RETURN_IF_ERROR(Load(run, scratch.data(), loaded));
  for (uint32_t page = run.begin; page < run.end; ++page) {
    RETURN_IF_ERROR(visit(page, loaded[page - run.begin]));
  }
  return absl::OkStatus();
}

absl::StatusOr<Step> Pages::StepBy(uint32_t page,
                                   format::SymbolRank found) const {
  const auto [symbol, rank] = found;
  if (symbol == format::kEndMarker) return StepByEnd();
  ASSIGN_OR_RETURN(const uint32_t* bases, LfBases(symbol));
  if (rank >= bases[page + 1] - bases[page]) return Miscounted(page);
  return Step{bases[page] + rank, static_cast<uint8_t>(symbol)};
}

absl::StatusOr<Pages::Origin> Pages::OriginOf(uint32_t row) const {
  if (row < buckets_[0]) return StartsLate();
  const uint8_t byte = row < row_count() ? LastAtMost(buckets_, row) : '\n';
  ASSIGN_OR_RETURN(const uint32_t* bases, LfBases(byte));
  const uint32_t page = LastAtMost({bases, count()}, row);
  return Origin{page, row - bases[page], byte};
}

absl::StatusOr<Step> Pages::StepBack(uint32_t row) const {
  ASSIGN_OR_RETURN(const Origin origin, OriginOf(row));
  ASSIGN_OR_RETURN(const format::Page* page, Get(origin.page));
  const uint32_t found = page->Select(origin.byte, origin.rank);
  if (found >= page->rows()) return Miscounted(origin.page);
  return Step{directory_.first_rows[origin.page] + found, origin.byte};
}

absl::Status Pages::Blame(uint32_t page, const absl::Status& failure) const {
  return body_->records().Blame(directory_.offsets[page], failure);
}

absl::Status Pages::Miscounted(uint32_t page) const {
  return Blame(page, Malformed("a page disagrees with the directory"));
}

}  // namespace tally
