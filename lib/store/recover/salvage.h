#pragma once

#include <memory>

#include "lib/include/tally/recover.h"
#include "lib/store/write/writer.h"
#include "lib/support/io/file.h"

namespace tally {

// Packs into the empty file `out` every member of `source` that can still be
// read and checked. Needs no header, catalog or commit. Unless `options` set
// the parity, it is the default, or the source's if that is known and more.
// It keeps the source's keys, as a compaction does.
absl::StatusOr<SalvageReport> Salvage(
    const std::shared_ptr<const Source>& source, std::shared_ptr<File> out,
    WriteOptions options);

}  // namespace tally
