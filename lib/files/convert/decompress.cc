#include "lib/files/convert/decompress.h"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "lib/files/common/streams.h"
#include "lib/files/convert/foreign_reader.h"

namespace tally {
namespace {

// libarchive reads gzip too, but does not check its CRC.
class GzipContent final : public Content {
 public:
  GzipContent(Content& source, std::string name)
      : source_(source), name_(std::move(name)) {}
  GzipContent(const GzipContent&) = delete;
  GzipContent& operator=(const GzipContent&) = delete;
  ~GzipContent() override { inflateEnd(&stream_); }

  absl::Status Start() {
    constexpr int kGzipOnly = MAX_WBITS + 16;
    if (inflateInit2(&stream_, kGzipOnly) == Z_OK) return absl::OkStatus();
    return SystemError(name_, ENOMEM);
  }

  absl::StatusOr<Stretch> Next() override {
    stream_.next_out = reinterpret_cast<Bytef*>(plain_.data());
    stream_.avail_out = plain_.size();
    while (stream_.avail_out > 0) {
      if (input_.empty()) {
        ASSIGN_OR_RETURN(const Stretch next, source_.Next());
        if (next.end() && between_streams_) break;
        if (next.end()) return Failure("cut short");
        input_ = next.bytes;
      }
      RETURN_IF_ERROR(Inflate());
    }
    return Stretch{{plain_.data(), plain_.size() - stream_.avail_out}};
  }

 private:
  absl::Status Inflate() {
    if (between_streams_) {
      // Tape drives and tar pad with zeros.
      input_.remove_prefix(
          std::min(input_.find_first_not_of('\0'), input_.size()));
      if (input_.empty()) return absl::OkStatus();
      inflateReset(&stream_);
    }
    const size_t offered = std::min<size_t>(input_.size(), 1 << 30);
    stream_.next_in = reinterpret_cast<const Bytef*>(input_.data());
    stream_.avail_in = offered;
    const int result = inflate(&stream_, Z_NO_FLUSH);
    input_.remove_prefix(offered - stream_.avail_in);
    between_streams_ = result == Z_STREAM_END;
    if (result == Z_OK || result == Z_STREAM_END) return absl::OkStatus();
    return Failure(stream_.msg != nullptr ? stream_.msg : zError(result));
  }

  absl::Status Failure(const char* what) const {
    return About(name_, About("bad gzip data", absl::DataLossError(what)));
  }

  Content& source_;
  std::string name_;
  z_stream stream_ = {};
  std::string_view input_;
  bool between_streams_ = false;
  std::array<char, 64 << 10> plain_;
};

// Keeps a decoder together with its input, in which holes are zeros again.
struct Decoding final : Content {
  explicit Decoding(Content& compressed) : dense(compressed) {}

  absl::StatusOr<Stretch> Next() override { return decoder->Next(); }

  DenseContent dense;
  std::unique_ptr<Content> decoder;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Content>> Decompress(Compression compression,
                                                    Content& compressed,
                                                    const std::string& name) {
  auto decoding = std::make_unique<Decoding>(compressed);
  if (compression == Compression::kGzip) {
    auto gzip = std::make_unique<GzipContent>(decoding->dense, name);
    RETURN_IF_ERROR(gzip->Start());
    decoding->decoder = std::move(gzip);
  } else {
    ASSIGN_OR_RETURN(
        decoding->decoder,
        ForeignReader::OpenCompressed(compression, decoding->dense, name));
  }
  return decoding;
}

}  // namespace tally
