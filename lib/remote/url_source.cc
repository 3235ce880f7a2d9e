#include "lib/remote/url_source.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "lib/remote/download.h"
#include "lib/remote/version.h"

namespace tally::remote {
namespace {

// What opening fetches: the header, any key table, and as a rule the last
// commit.
constexpr uint64_t kOpeningHeadBytes = 8 << 10;
constexpr uint64_t kOpeningTailBytes = 64 << 10;
// A store serves several connections faster than one, and a retry loses less.
constexpr size_t kMostBytesAGet = 8 << 20;

struct ObjectEnds {
  std::string head;
  std::string tail;
};

absl::Status ObjectChanged(const char* how) {
  return absl::FailedPreconditionError(
      absl::StrCat("the object was ", how, " while it was being read"));
}

absl::Status WrongRange() {
  return absl::UnavailableError(
      "the server did not answer with the range that was asked for");
}

std::string RangeHeader(uint64_t offset, uint64_t size) {
  return absl::StrCat("Range: bytes=", offset, "-", offset + size - 1);
}

// Keeps the body of a 206 in `out`, unless it is longer than `most`.
bool ReceiveEnd(const Response& response, std::string_view bytes, uint64_t most,
                std::string& out) {
  out.resize(response.body_bytes);
  return response.status == 206 && out.append(bytes).size() <= most;
}

class UrlSource final : public Source {
 public:
  UrlSource(std::shared_ptr<Client> client, std::string name)
      : client_(std::move(client)), name_(std::move(name)) {}

  // Two GETs at once, and no HEAD, which a presigned URL does not allow.
  absl::Status Open(const std::string& url) {
    ASSIGN_OR_RETURN(fetcher_, client_->FetcherOf(url));
    ASSIGN_OR_RETURN(cache_, client_->Cache());
    const auto ends = std::make_shared<ObjectEnds>();
    Download download;
    std::array<Get, 2> gets;
    gets[0] = {{RangeHeader(0, kOpeningHeadBytes)},
               [&](const Response& response, std::string_view bytes) {
                 return response.status == 200
                            ? download.Receive(response, bytes)
                            : ReceiveEnd(response, bytes, kOpeningHeadBytes,
                                         ends->head);
               }};
    gets[1] = {{absl::StrCat("Range: bytes=-", kOpeningTailBytes)},
               [&](const Response& response, std::string_view bytes) {
                 return ReceiveEnd(response, bytes, kOpeningTailBytes,
                                   ends->tail);
               },
               /*speculative=*/true};
    RETURN_IF_ERROR(fetcher_->Fetch(gets));

    const Response& head = gets[0].response;
    if (head.status == 416) return absl::OkStatus();  // It has no byte 0.
    if (head.status == 200) {
      version_.size = head.body_bytes;
      return Keep(download, head);
    }
    if (!head.range || head.range->begin != 0 || !head.range->object_bytes ||
        head.range->end != ends->head.size()) {
      return WrongRange();
    }
    version_ = {*head.range->object_bytes, head.etag, head.last_modified};
    const Response& tail = gets[1].response;
    if (tail.status != 206 || !tail.range || !version_.Matches(tail) ||
        tail.range->end != version_.size ||
        tail.range->end - tail.range->begin != ends->tail.size()) {
      ends->tail.clear();
    }
    ends_ = ends;
    client_->KeepAWhile(ends);
    ChooseCacheKey();
    return absl::OkStatus();
  }

  const std::string& name() const override { return name_; }
  absl::StatusOr<uint64_t> Size() const override { return version_.size; }

  ReadCosts Costs() const override {
    return Copy() ? ReadCosts() : client_->connections().Costs();
  }

  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    const ReadRequest request = {offset, out};
    return ReadBatch({&request, 1});
  }

  absl::Status ReadBatch(std::span<const ReadRequest> requests) const override {
    return About(name_, Serve(requests));
  }

 private:
  void ChooseCacheKey() {
    if (cache_ == nullptr) return;
    if (version_.has_strong_etag()) {
      cached_ = {version_.CacheKey(fetcher_->resource().url()), version_.size};
      return;
    }
    cache_ = nullptr;
    client_->Notice(absl::UnavailableError(
        name_ + ": is not cached, as the server gives it no strong ETag"));
  }

  absl::Status Serve(std::span<const ReadRequest> requests) const {
    const std::shared_ptr<const ObjectEnds> ends = ends_.lock();
    const uint64_t size = version_.size;
    std::vector<ReadRequest> in_head;
    std::vector<ReadRequest> rest;
    for (auto [offset, out] : requests) {
      if (out.empty()) continue;
      if (offset > size || out.size() > size - offset) {
        return Truncated(size, "the file ends early");
      }
      if (ends && offset < ends->head.size()) {
        const size_t copied = ends->head.copy(out.data(), out.size(), offset);
        offset += copied;
        out = out.subspan(copied);
      } else if (cache_ != nullptr && offset < kOpeningHeadBytes) {
        const size_t part = std::min(out.size(), kOpeningHeadBytes - offset);
        in_head.push_back({offset, out.first(part)});
        offset += part;
        out = out.subspan(part);
      }
      if (ends && size - offset <= ends->tail.size()) {
        ends->tail.copy(out.data(), out.size(),
                        ends->tail.size() - (size - offset));
      } else if (!out.empty()) {
        rest.push_back({offset, out});
      }
    }
    // The head is never cached: a change of keys rewrites it in place, and may
    // leave the ETag as it was.
    RETURN_IF_ERROR(FetchAll(in_head));
    if (cache_ == nullptr || Copy()) return FetchAll(rest);
    return cache_->Read(cached_, rest,
                        [this](auto missing) { return FetchAll(missing); });
  }

  absl::Status FetchAll(std::span<const ReadRequest> requests) const {
    std::vector<ReadRequest> parts;
    for (const auto& [offset, out] : requests) {
      for (size_t at = 0; at < out.size(); at += kMostBytesAGet) {
        const size_t size = std::min(kMostBytesAGet, out.size() - at);
        parts.push_back({offset + at, out.subspan(at, size)});
      }
    }
    while (!parts.empty()) {
      if (const auto copy = Copy()) return copy->ReadBatch(parts);
      const absl::Status fetched = FetchSome(parts);
      if (absl::IsNotFound(fetched)) return ObjectChanged("removed");
      RETURN_IF_ERROR(fetched);
      std::erase_if(parts, [](const auto& part) { return part.out.empty(); });
    }
    return absl::OkStatus();
  }

  // Leaves in `parts` what is still to be read, as a server may send less than
  // it is asked for.
  absl::Status FetchSome(std::span<ReadRequest> parts) const {
    std::vector<Get> gets;
    for (const ReadRequest& part : parts) {
      gets.push_back(
          Pinned([&part](const Response& response, std::string_view bytes) {
            if (response.status != 206 ||
                response.body_bytes + bytes.size() > part.out.size()) {
              return false;
            }
            bytes.copy(&part.out[response.body_bytes], bytes.size());
            return true;
          }));
      gets.back().headers.push_back(RangeHeader(part.offset, part.out.size()));
    }
    RETURN_IF_ERROR(fetcher_->Fetch(gets));
    for (size_t i = 0; i < parts.size(); ++i) {
      const Response& response = gets[i].response;
      RETURN_IF_ERROR(CheckUnchanged(response));
      if (response.status == 200) return FetchCopy();
      auto& [offset, out] = parts[i];
      if (!response.range || response.range->begin != offset ||
          response.range->end - offset != response.body_bytes ||
          response.body_bytes > out.size()) {
        return WrongRange();
      }
      offset += response.body_bytes;
      out = out.subspan(response.body_bytes);
    }
    return absl::OkStatus();
  }

  // For a server that has only now begun to ignore ranges.
  absl::Status FetchCopy() const {
    const std::lock_guard lock(download_mutex_);
    if (Copy()) return absl::OkStatus();
    Download download;
    Get get = Pinned([&](const Response& response, std::string_view bytes) {
      return download.Receive(response, bytes);
    });
    RETURN_IF_ERROR(fetcher_->Fetch({&get, 1}));
    RETURN_IF_ERROR(CheckUnchanged(get.response));
    RETURN_IF_ERROR(download.Finish(get.response).status());
    if (get.response.body_bytes != version_.size) return WrongRange();
    return Keep(download, get.response);
  }

  absl::Status Keep(Download& download, const Response& response) const {
    ASSIGN_OR_RETURN(auto copy, download.Finish(response));
    // Any server may send all of an object that the range covers.
    if (response.body_bytes > kOpeningHeadBytes) {
      client_->Notice(absl::UnavailableError(absl::StrCat(
          name_, ": the server ignores ranges, so all ", response.body_bytes,
          " bytes were downloaded",
          response.delimited ? ""
                             : "; it gave no length, so a download that was "
                               "cut off would look like a damaged archive")));
    }
    const std::lock_guard lock(copy_mutex_);
    copy_ = std::move(copy);
    return absl::OkStatus();
  }

  Get Pinned(Receiver receive) const {
    Get get = {.receive = std::move(receive)};
    if (version_.has_strong_etag()) {
      get.headers.push_back("If-Match: " + version_.etag);
    }
    return get;
  }

  absl::Status CheckUnchanged(const Response& response) const {
    if (response.succeeded() && version_.Matches(response)) {
      return absl::OkStatus();
    }
    return ObjectChanged("replaced");
  }

  std::shared_ptr<const Source> Copy() const {
    const std::lock_guard lock(copy_mutex_);
    return copy_;
  }

  const std::shared_ptr<Client> client_;
  const std::string name_;

  // Set by Open.
  std::unique_ptr<Fetcher> fetcher_;
  ObjectVersion version_;
  std::weak_ptr<const ObjectEnds> ends_;
  DiskCache* cache_ = nullptr;
  DiskCache::Object cached_;

  mutable std::mutex download_mutex_;  // Lets one thread download at a time.
  mutable std::mutex copy_mutex_;
  mutable std::shared_ptr<const Source> copy_;  // If all was downloaded.
};

}  // namespace

absl::StatusOr<std::shared_ptr<const Source>> OpenUrl(
    std::shared_ptr<Client> client, const std::string& url) {
  auto source =
      std::make_shared<UrlSource>(std::move(client), WithoutSecrets(url));
  RETURN_IF_ERROR(About(source->name(), source->Open(url)));
  return source;
}

}  // namespace tally::remote
