// Archives of other formats, in and out. tally.h has the failures that any call
// may return. These load libarchive or libzstd when they need it, and fail with
// FailedPrecondition if it is not installed. Thread-safe.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "change.h"
#include "job.h"
#include "member.h"
#include "reader.h"
#include "remote.h"
#include "source.h"

namespace tally {
inline namespace v1 {

// Tars (plain or compressed), zips and 7z files. Each is known by its bytes.
struct ImportSet {
  struct Input {
    std::string path = {};
    // If one of these is set, it is read in place of the file at `path`. A zip
    // or a 7z in a stream is first copied to a temporary file.
    std::shared_ptr<const Source> source = nullptr;
    std::shared_ptr<Stream> stream = nullptr;
  };

  // They are opened one at a time, in this order.
  std::vector<Input> inputs = {};
  // Stores the text inside each compressed entry: x.gz becomes x.
  bool decompress = false;
  // The encoding of a zip's names that are not marked as Unicode, as iconv
  // calls it. If empty, one that is neither from Unix nor UTF-8 is in CP437.
  std::string code_page = {};

  // How the paths that are URLs are read. If unset, by a new Remote.
  std::optional<Remote> remote = std::nullopt;

  // If not empty, every entry goes below this: a member's path such as "web1".
  std::string prefix = {};
};

// Adds the inputs' entries, as `tally import` does, in one change of the kind
// that write.h describes. Creates `archive` if it is missing. An entry replaces
// a member or an earlier entry of its path, and JobOptions::notice hears if
// their contents differ. DataLoss if an input is cut short or damaged, and
// InvalidArgument if it is of a kind that cannot be read.
absl::StatusOr<CommitInfo> Import(const std::string& archive,
                                  const ImportSet& inputs,
                                  const ChangeOptions& options = {});

// The same, for a new archive.
absl::StatusOr<CommitInfo> Import(Sink& archive, const ImportSet& inputs,
                                  const ChangeOptions& options = {});

// What a program needs to advise its user on a failure or a notice of Import.
struct ImportHint {
  enum class Cause {
    kOtherFormat,      // Such as cpio, rar or lzip.
    kCompressedFile,   // It holds one file, and no archive.
    kMethod,           // A zip or 7z with encryption or a rare compression.
    kSplit,            // One part of a zip or a 7z.
    kTarVolume,        // It continues another volume.
    kEntriesReplaced,  // A notice: earlier entries of this import are lost.
    kMembersReplaced,  // A notice: only earlier commits have those members.
  };

  Cause cause = Cause::kOtherFormat;
  std::string input = {};  // Its path or name.
};
std::optional<ImportHint> ImportHintOf(const absl::Status& status);

// Whether `path` is a regular file that begins as a tar, a zip or a 7z does.
bool LooksImportable(const std::string& path);

// A tar is in pax format and keeps all metadata. A zip holds files, directories
// and symbolic links; JobOptions::warning hears of what it cannot hold.
enum class ExportFormat {
  kTar,
  kTarGzip,
  kTarBzip2,
  kTarXz,
  kTarZstd,
  kTarLz4,
  kZip,
};

// The format that a suffix such as ".tgz" or ".zip" names, or InvalidArgument.
absl::StatusOr<ExportFormat> ExportFormatOf(std::string_view path);

struct ExportOptions {
  // Members, directories and globs. None select every member.
  std::vector<std::string> names = {};
  // If unset, the one that the path's suffix names, or for a sink a plain tar.
  std::optional<ExportFormat> format = std::nullopt;
  // Lets it replace a file of that name. Otherwise that is AlreadyExists.
  bool replace = false;
  // Hears of each member that is written, as one of the job's callbacks.
  std::function<void(std::string_view)> exported = nullptr;
  JobOptions job = {};
};

// Writes members to a file that appears only when it is whole. A member with an
// unsafe path is a problem, and is left out; a damaged one fails the call. If
// any name matches nothing, each such is a problem, nothing is written, and the
// first is returned.
absl::Status Export(const Reader& archive, const std::string& path,
                    const ExportOptions& options = {});

// The same. After a failure, what the sink was given lacks its ending.
absl::Status Export(const Reader& archive, Sink& out,
                    const ExportOptions& options = {});

}  // namespace v1
}  // namespace tally
