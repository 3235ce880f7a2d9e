#include "lib/files/convert/compressor.h"

#include <array>
#include <cerrno>
#include <cstdint>

#include "lib/files/convert/foreign_writer.h"
#include "lib/files/convert/libzstd.h"

namespace tally {
namespace {

class NoCompressor final : public Compressor {
 public:
  explicit NoCompressor(File& file) : file_(file) {}

  absl::Status Write(std::string_view bytes) override {
    end_ += bytes.size();
    return file_.Write(end_ - bytes.size(), bytes);
  }
  absl::Status Close() override { return absl::OkStatus(); }

 private:
  File& file_;
  uint64_t end_ = 0;
};

class ZstdCompressor final : public Compressor {
 public:
  ZstdCompressor(const Libzstd& lib, File& file)
      : lib_(lib), context_(lib.createCCtx(), lib.freeCCtx), out_(file) {}

  static absl::StatusOr<std::unique_ptr<Compressor>> Open(File& file) {
    ASSIGN_OR_RETURN(const Libzstd* lib, Libzstd::Load());
    auto zstd = std::make_unique<ZstdCompressor>(*lib, file);
    if (zstd->context_ == nullptr) return SystemError(file.name(), ENOMEM);
    RETURN_IF_ERROR(lib->Check(lib->CCtx_setParameter(
        zstd->context_.get(), Libzstd::Parameter::kChecksumFlag, 1)));
    return zstd;
  }

  absl::Status Write(std::string_view bytes) override {
    return Compress(bytes, Libzstd::Directive::kContinue);
  }
  absl::Status Close() override {
    return Compress({}, Libzstd::Directive::kEnd);
  }

 private:
  absl::Status Compress(std::string_view bytes, Libzstd::Directive directive) {
    Libzstd::Input in{bytes.data(), bytes.size()};
    while (true) {
      Libzstd::Output out{buffer_.data(), buffer_.size()};
      const size_t unflushed =
          lib_.compressStream2(context_.get(), &out, &in, directive);
      RETURN_IF_ERROR(lib_.Check(unflushed));
      if (out.position > 0) {
        RETURN_IF_ERROR(out_.Write({buffer_.data(), out.position}));
      }
      const bool done = directive == Libzstd::Directive::kEnd
                            ? unflushed == 0
                            : in.position == in.size;
      if (done) return absl::OkStatus();
    }
  }

  const Libzstd& lib_;
  const std::unique_ptr<Libzstd::Context, size_t (*)(Libzstd::Context*)>
      context_;
  NoCompressor out_;
  std::array<char, 128 << 10> buffer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Compressor>> Compressor::Open(
    ExportFormat format, File& file) {
  switch (format) {
    case ExportFormat::kTarGzip:
      return ForeignWriter::OpenCompressed(ARCHIVE_FILTER_GZIP, file);
    case ExportFormat::kTarBzip2:
      return ForeignWriter::OpenCompressed(ARCHIVE_FILTER_BZIP2, file);
    case ExportFormat::kTarXz:
      return ForeignWriter::OpenCompressed(ARCHIVE_FILTER_XZ, file);
    case ExportFormat::kTarLz4:
      return ForeignWriter::OpenCompressed(ARCHIVE_FILTER_LZ4, file);
    case ExportFormat::kTarZstd:
      return ZstdCompressor::Open(file);
    default:
      return std::make_unique<NoCompressor>(file);
  }
}

}  // namespace tally
