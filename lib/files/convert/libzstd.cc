#include "lib/files/convert/libzstd.h"

#include "format/status.h"
#include "lib/support/base/shared_library.h"

namespace tally {
namespace {

absl::StatusOr<Libzstd> LoadLibzstd() {
  SharedLibrary library("libzstd.so.1");
  Libzstd table{};
  library.Resolve(table.createCCtx, "ZSTD_createCCtx");
  library.Resolve(table.freeCCtx, "ZSTD_freeCCtx");
  library.Resolve(table.CCtx_setParameter, "ZSTD_CCtx_setParameter");
  library.Resolve(table.compressStream2, "ZSTD_compressStream2");
  library.Resolve(table.createDCtx, "ZSTD_createDCtx");
  library.Resolve(table.freeDCtx, "ZSTD_freeDCtx");
  library.Resolve(table.DCtx_setParameter, "ZSTD_DCtx_setParameter");
  library.Resolve(table.decompressStream, "ZSTD_decompressStream");
  library.Resolve(table.getErrorCode, "ZSTD_getErrorCode");
  library.Resolve(table.getErrorName, "ZSTD_getErrorName");
  RETURN_IF_ERROR(library.Check("libzstd"));
  return table;
}

}  // namespace

absl::StatusOr<const Libzstd*> Libzstd::Load() {
  static const absl::StatusOr<Libzstd> table = LoadLibzstd();
  if (!table.ok()) return table.status();
  return &*table;
}

absl::Status Libzstd::Check(size_t result) const {
  const int error = getErrorCode(result);
  if (error == 0) return absl::OkStatus();
  return error == kMemoryAllocationError
             ? absl::ResourceExhaustedError("out of memory")
             : absl::DataLossError(getErrorName(result));
}

}  // namespace tally
