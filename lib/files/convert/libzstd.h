// libzstd, loaded on first use. libarchive's zstd filter neither writes a
// checksum nor reads a window over 128 MiB.

#pragma once

#include <cstddef>

#include "absl/status/statusor.h"

namespace tally {

// Part of the interface that has been stable since zstd 1.4.0. Declaring it
// here spares the build a dependency.
struct Libzstd {
  struct Context;
  struct Input {
    const char* bytes;
    size_t size;
    size_t position = 0;
  };
  struct Output {
    char* bytes;
    size_t size;
    size_t position = 0;
  };
  enum class Parameter { kWindowLogMax = 100, kChecksumFlag = 201 };
  enum class Directive { kContinue = 0, kEnd = 2 };
  static constexpr int kMemoryAllocationError = 64;

  Context* (*createCCtx)();
  size_t (*freeCCtx)(Context*);
  size_t (*CCtx_setParameter)(Context*, Parameter, int);
  size_t (*compressStream2)(Context*, Output*, Input*, Directive);

  Context* (*createDCtx)();
  size_t (*freeDCtx)(Context*);
  size_t (*DCtx_setParameter)(Context*, Parameter, int);
  size_t (*decompressStream)(Context*, Output*, Input*);

  int (*getErrorCode)(size_t);  // 0 for a result that is no error.
  const char* (*getErrorName)(size_t);

  // FailedPrecondition if the library is not installed. Thread-safe.
  static absl::StatusOr<const Libzstd*> Load();

  // ResourceExhausted or DataLoss if `result` is an error.
  absl::Status Check(size_t result) const;
};

}  // namespace tally
