#include "lib/segment/pages.h"

#include <algorithm>
#include <utility>

#include "lib/base/parallel.h"

namespace tally {

absl::StatusOr<Pages> Pages::Open(const SegmentBody& body) {
  const format::RecordPlace place = body.head().directory;
  ASSIGN_OR_RETURN(Buffer<char> record, body.ReadRecord(place));
  ASSIGN_OR_RETURN(const std::string_view payload,
                   body.Payload(place, record.data()));
  ASSIGN_OR_RETURN(format::Directory directory,
                   body.Located(place, format::DecodeDirectory(
                                           payload, body.head(),
                                           body.records().body_bytes())));
  constexpr size_t kBytesPerPage = 100;  // In the directory and its index.
  body.NoteCached(sizeof(Pages) + sizeof(Cache) + record.size() +
                  directory.page_count() * kBytesPerPage);
  return Pages(body, std::move(record), std::move(directory));
}

Pages::Pages(const SegmentBody& body, Buffer<char> directory_record,
             format::Directory directory)
    : body_(&body),
      directory_record_(std::move(directory_record)),
      directory_(std::move(directory)),
      page_of_row_(directory_.first_rows),
      cache_(std::make_unique<Cache>()) {
  cache_->single = std::vector<Lazy<OnePage>>(count());
  buckets_[0] = body.head().piece_count;
  for (size_t byte = 0; byte < 256; ++byte) {
    buckets_[byte + 1] = buckets_[byte] + body.head().byte_counts[byte];
  }
}

absl::StatusOr<const uint32_t*> Pages::Targets(uint8_t byte) const {
  const auto decode = [&] {
    body_->NoteCached(count() * sizeof(uint32_t));
    return body_->Located(body_->head().directory,
                          format::DecodePageCounts(directory_, body_->head(),
                                                   byte, buckets_[byte]));
  };
  ASSIGN_OR_RETURN(const std::vector<uint32_t>* targets,
                   cache_->targets[byte].Get(decode));
  return targets->data();
}

absl::Status Pages::Load(Run run, char* records,
                         std::span<format::Page> pages) const {
  RETURN_IF_ERROR(body_->records().ReadInto(directory_.offsets[run.begin],
                                            {records, BytesOf(run)}));
  body_->NotePagesRead(run.end - run.begin);
  for (uint32_t page = run.begin; page < run.end; ++page) {
    const format::RecordPlace place = directory_.place(page);
    ASSIGN_OR_RETURN(const std::string_view payload,
                     body_->Payload(place, records));
    ASSIGN_OR_RETURN(
        pages[page - run.begin],
        body_->Located(place,
                       format::Page::Parse(payload, directory_.rows(page))));
    records += place.size;
  }
  return absl::OkStatus();
}

absl::StatusOr<const format::Page*> Pages::Get(uint32_t page) const {
  if (const AllPages* const all = cache_->all.Peek()) return &all->pages[page];
  const auto load = [&]() -> absl::StatusOr<OnePage> {
    OnePage one{Buffer<char>(directory_.place(page).size)};
    RETURN_IF_ERROR(Load({page, page + 1}, one.record.data(), {&one.page, 1}));
    body_->NoteCached(sizeof one + one.record.size() + one.page.heap_bytes());
    return one;
  };
  ASSIGN_OR_RETURN(const OnePage* one, cache_->single[page].Get(load));
  return &one->page;
}

absl::Status Pages::CacheAll(int threads) const {
  const auto load = [&]() -> absl::StatusOr<AllPages> {
    AllPages all{Buffer<char>(body_->page_bytes()),
                 std::vector<format::Page>(count())};
    const std::vector<Run> runs = Runs();
    RETURN_IF_ERROR(ParallelFor(runs.size(), threads, [&](size_t i) {
      const Run run = runs[i];
      return Load(run, all.records.data() + BytesOf({0, run.begin}),
                  std::span(all.pages).subspan(run.begin));
    }));
    uint64_t bytes = all.records.size();
    for (const format::Page& page : all.pages) {
      bytes += sizeof page + page.heap_bytes();
    }
    body_->NoteCached(bytes);
    return all;
  };
  return cache_->all.Get(load).status();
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
  std::vector<format::Page> loaded;
  const AllPages* const all = cache_->all.Peek();
  if (all == nullptr) {
    if (scratch.size() < BytesOf(run)) scratch = Buffer<char>(BytesOf(run));
    loaded.resize(run.end - run.begin);
    RETURN_IF_ERROR(Load(run, scratch.data(), loaded));
  }
  for (uint32_t page = run.begin; page < run.end; ++page) {
    RETURN_IF_ERROR(
        visit(page, all ? all->pages[page] : loaded[page - run.begin]));
  }
  return absl::OkStatus();
}

absl::StatusOr<Step> Pages::StepBy(uint32_t page,
                                   format::SymbolRank found) const {
  const auto [symbol, rank] = found;
  if (symbol == format::kEndMarker) return EndsEarly();
  ASSIGN_OR_RETURN(const uint32_t* targets, Targets(symbol));
  if (rank >= targets[page + 1] - targets[page]) return Miscounted(page);
  return Step{targets[page] + rank, static_cast<uint8_t>(symbol)};
}

absl::StatusOr<Pages::Origin> Pages::OriginOf(uint32_t row) const {
  if (row < buckets_[0]) return body_->Inconsistent("a piece starts late");
  const auto byte = static_cast<uint8_t>(LastAtMost(buckets_, row));
  ASSIGN_OR_RETURN(const uint32_t* targets, Targets(byte));
  const uint32_t page = LastAtMost({targets, count()}, row);
  return Origin{page, row - targets[page], byte};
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
