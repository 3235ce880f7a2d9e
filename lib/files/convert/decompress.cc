#include "lib/files/convert/decompress.h"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <span>
#include <string_view>
#include <utility>

#include "lib/files/common/streams.h"
#include "lib/files/convert/foreign_reader.h"
#include "lib/files/convert/libzstd.h"

namespace tally {
namespace {

// The plain bytes of compressed streams that follow one another.
class StreamDecoder : public Content {
 public:
  StreamDecoder(Content& source, std::string subject)
      : source_(source), subject_(std::move(subject)) {}
  StreamDecoder(const StreamDecoder&) = delete;
  StreamDecoder& operator=(const StreamDecoder&) = delete;

  absl::StatusOr<Stretch> Next() final {
    std::span<char> room(plain_);
    while (!room.empty()) {
      if (input_.empty()) {
        ASSIGN_OR_RETURN(const Stretch next, source_.Next());
        // What precedes a cut is given first, and the failure at the next call.
        if (next.end() && (between_streams_ || room.size() < plain_.size())) {
          break;
        }
        if (next.end()) return About(subject_, Malformed("cut short"));
        input_ = next.bytes;
      }
      if (between_streams_) {
        // Tape drives and tar pad with zeros.
        input_.remove_prefix(
            std::min(input_.find_first_not_of('\0'), input_.size()));
        if (input_.empty()) continue;
      }
      const absl::StatusOr<bool> ended = Decode(input_, room);
      RETURN_IF_ERROR(About(subject_, ended.status()));
      between_streams_ = *ended;
    }
    return Stretch{{plain_.data(), plain_.size() - room.size()}};
  }

 private:
  // Advances both, and tells whether a stream has ended.
  virtual absl::StatusOr<bool> Decode(std::string_view& input,
                                      std::span<char>& room) = 0;

  Content& source_;
  std::string subject_;
  std::string_view input_;
  bool between_streams_ = false;
  std::array<char, 64 << 10> plain_;
};

// libarchive reads gzip too, but does not check its CRC.
class GzipDecoder final : public StreamDecoder {
 public:
  using StreamDecoder::StreamDecoder;
  ~GzipDecoder() override { inflateEnd(&stream_); }

  static absl::StatusOr<std::unique_ptr<Content>> Open(
      Content& source, const std::string& name) {
    constexpr int kGzipOnly = MAX_WBITS + 16;
    auto gzip = std::make_unique<GzipDecoder>(source, name + ": bad gzip data");
    if (inflateInit2(&gzip->stream_, kGzipOnly) == Z_OK) return gzip;
    return SystemError(name, ENOMEM);
  }

 private:
  absl::StatusOr<bool> Decode(std::string_view& input,
                              std::span<char>& room) override {
    const size_t offered = std::min<size_t>(input.size(), 1 << 30);
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = offered;
    stream_.next_out = reinterpret_cast<Bytef*>(room.data());
    stream_.avail_out = room.size();
    const int result = inflate(&stream_, Z_NO_FLUSH);
    input.remove_prefix(offered - stream_.avail_in);
    room = room.last(stream_.avail_out);
    if (result == Z_OK) return false;
    if (result == Z_STREAM_END) return inflateReset(&stream_) == Z_OK;
    if (result == Z_MEM_ERROR) return absl::ResourceExhaustedError("no memory");
    return Malformed(stream_.msg != nullptr ? stream_.msg : zError(result));
  }

  z_stream stream_ = {};
};

class ZstdDecoder final : public StreamDecoder {
 public:
  ZstdDecoder(const Libzstd& lib, Content& source, const std::string& name)
      : StreamDecoder(source, name + ": cannot decode zstd data"),
        lib_(lib),
        context_(lib.createDCtx()) {}
  ~ZstdDecoder() override { lib_.freeDCtx(context_); }

  static absl::StatusOr<std::unique_ptr<Content>> Open(
      Content& source, const std::string& name) {
    constexpr int kLargestWindowLog = 31;
    ASSIGN_OR_RETURN(const Libzstd* lib, Libzstd::Load());
    auto zstd = std::make_unique<ZstdDecoder>(*lib, source, name);
    if (zstd->context_ == nullptr) return SystemError(name, ENOMEM);
    RETURN_IF_ERROR(lib->Check(lib->DCtx_setParameter(
        zstd->context_, Libzstd::Parameter::kWindowLogMax, kLargestWindowLog)));
    return zstd;
  }

 private:
  absl::StatusOr<bool> Decode(std::string_view& input,
                              std::span<char>& room) override {
    Libzstd::Input in{input.data(), input.size()};
    Libzstd::Output out{room.data(), room.size()};
    const size_t result = lib_.decompressStream(context_, &out, &in);
    RETURN_IF_ERROR(lib_.Check(result));
    input.remove_prefix(in.position);
    room = room.subspan(out.position);
    return result == 0;
  }

  const Libzstd& lib_;
  Libzstd::Context* const context_;
};

absl::StatusOr<std::unique_ptr<Content>> OpenDecoder(Compression compression,
                                                     Content& source,
                                                     const std::string& name) {
  if (compression == Compression::kGzip) return GzipDecoder::Open(source, name);
  if (compression == Compression::kZstd) return ZstdDecoder::Open(source, name);
  return ForeignReader::OpenCompressed(compression, source, name);
}

// Keeps a decoder together with its input, in which holes are zeros again.
struct DecodedContent final : Content {
  explicit DecodedContent(Content& compressed) : dense(compressed) {}

  absl::StatusOr<Stretch> Next() override { return decoder->Next(); }

  DenseContent dense;
  std::unique_ptr<Content> decoder;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Content>> Decompress(Compression compression,
                                                    Content& compressed,
                                                    const std::string& name) {
  auto plain = std::make_unique<DecodedContent>(compressed);
  ASSIGN_OR_RETURN(plain->decoder,
                   OpenDecoder(compression, plain->dense, name));
  return plain;
}

}  // namespace tally
