#include "lib/include/tally/convert.h"

#include <algorithm>
#include <utility>

#include "lib/api/archive_change.h"
#include "lib/api/internals.h"
#include "lib/api/job.h"
#include "lib/api/output.h"
#include "lib/api/values.h"
#include "lib/files/convert/export.h"
#include "lib/files/convert/foreign_input.h"
#include "lib/files/convert/import.h"
#include "lib/remote/sequential_reader.h"
#include "lib/store/read/select.h"

namespace tally::api {
namespace {

constexpr std::pair<std::string_view, ExportFormat> kExportSuffixes[] = {
    {".tar", ExportFormat::kTar},          {".zip", ExportFormat::kZip},
    {".tar.gz", ExportFormat::kTarGzip},   {".tgz", ExportFormat::kTarGzip},
    {".tar.bz2", ExportFormat::kTarBzip2}, {".tbz2", ExportFormat::kTarBzip2},
    {".tar.xz", ExportFormat::kTarXz},     {".txz", ExportFormat::kTarXz},
    {".tar.zst", ExportFormat::kTarZstd},  {".tzst", ExportFormat::kTarZstd},
    {".tar.lz4", ExportFormat::kTarLz4},
};

absl::StatusOr<ImportSet> GuardInputs(ImportSet set) {
  if (set.inputs.empty()) return absl::InvalidArgumentError("no inputs given");
  RETURN_IF_ERROR(CheckPrefix(set.prefix));
  for (ImportSet::Input& input : set.inputs) {
    if (input.source) {
      ASSIGN_OR_RETURN(input.source, GuardSource(input.source));
    } else if (input.stream) {
      ASSIGN_OR_RETURN(input.stream, GuardStream(input.stream));
    } else if (IsUrl(input.path)) {
      if (!set.remote) set.remote.emplace();
      ASSIGN_OR_RETURN(auto source, set.remote->Open(input.path));
      input.stream =
          std::make_shared<remote::SequentialReader>(std::move(source));
    } else {
      RETURN_IF_ERROR(CheckFilePath(input.path));
    }
  }
  return set;
}

absl::StatusOr<CommitInfo> ImportJob(const Output& output,
                                     const ImportSet& given,
                                     const ChangeOptions& options, Job& job) {
  ASSIGN_OR_RETURN(WriteOptions write,
                   WriteOptionsOf(options, format::Operation::kImport, job));
  write.read_back = true;
  ASSIGN_OR_RETURN(const ImportSet set, GuardInputs(given));
  const Listener listener = job.listener();
  const Filler fill = [&](Writer& writer) {
    return ImportEntries(set, listener, writer);
  };
  if (output.is_sink()) {
    ASSIGN_OR_RETURN(const auto file, output.Create(options, job));
    return InfoOf(FillArchive(file, write, fill));
  }
  RETURN_IF_ERROR(CheckOutputPath(output.path()));
  const bool rereadable =
      std::ranges::all_of(set.inputs, [](const auto& input) {
        return ForeignInput::SizeOf(input).has_value();
      });
  return InfoOf(GrowArchive(output.path(), write, job.notices(),
                            rereadable ? Fills::kAgain : Fills::kOnce, fill));
}

absl::StatusOr<ExportFormat> ChosenFormat(const Output& output,
                                          const ExportOptions& options) {
  if (options.format) return *options.format;
  return output.is_sink() ? ExportFormat::kTar : ExportFormatOf(output.path());
}

absl::Status ExportJob(const Reader& reader, const Output& output,
                       const ExportOptions& options, Job& job) {
  ASSIGN_OR_RETURN(const ExportFormat format, ChosenFormat(output, options));
  const Archive& archive = *Internals::ArchiveOf(reader);
  ASSIGN_OR_RETURN(Selection selection, Select(archive, options.names));
  for (const absl::Status& miss : selection.misses) job.problems()(miss);
  if (!selection.misses.empty()) return selection.misses[0];
  // The lock is for those who append, and nobody appends to an export.
  ASSIGN_OR_RETURN(
      const auto out,
      output.Create({.replace = options.replace, .lock = false}, job));
  const Resources resources = job.resources();
  RETURN_IF_ERROR(ExportMembers(archive, std::move(selection.members), format,
                                resources, job.listener(options.exported),
                                *out));
  // A callback may have stopped the job since the last step.
  RETURN_IF_ERROR(resources.progress.Advance(0));
  return out->Publish();
}

}  // namespace
}  // namespace tally::api

namespace tally {
inline namespace v1 {

absl::StatusOr<CommitInfo> Import(const std::string& archive,
                                  const ImportSet& inputs,
                                  const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::ImportJob(archive, inputs, options, job);
  });
}

absl::StatusOr<CommitInfo> Import(Sink& archive, const ImportSet& inputs,
                                  const ChangeOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::ImportJob(archive, inputs, options, job);
  });
}

bool LooksImportable(const std::string& path) {
  const auto looks = api::Guarded([&]() -> absl::StatusOr<bool> {
    if (!ForeignInput::SizeOf({path})) return false;
    ASSIGN_OR_RETURN(const auto input, ForeignInput::Open({path}));
    return BeginsAsForeignArchive(*input);
  });
  return looks.value_or(false);
}

absl::StatusOr<ExportFormat> ExportFormatOf(std::string_view path) {
  for (const auto& [suffix, format] : api::kExportSuffixes) {
    if (path.ends_with(suffix)) return format;
  }
  return About(path, absl::InvalidArgumentError(
                         "the name must end in .tar, .tar.gz, .tar.bz2, "
                         ".tar.xz, .tar.zst, .tar.lz4 or .zip"));
}

absl::Status Export(const Reader& archive, const std::string& path,
                    const ExportOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::ExportJob(archive, path, options, job);
  });
}

absl::Status Export(const Reader& archive, Sink& out,
                    const ExportOptions& options) {
  return api::RunJob(options.job, [&](api::Job& job) {
    return api::ExportJob(archive, out, options, job);
  });
}

}  // namespace v1
}  // namespace tally
