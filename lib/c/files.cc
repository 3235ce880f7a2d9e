#include "lib/include/tally/c/files.h"

#include <string>
#include <utility>
#include <vector>

#include "lib/c/change.h"
#include "lib/c/io.h"
#include "lib/c/members.h"
#include "lib/include/tally/collect.h"
#include "lib/include/tally/convert.h"
#include "lib/include/tally/extract.h"
#include "lib/include/tally/mount.h"
#include "lib/include/tally/write.h"

struct tally_mount {
  tally::Mount mount;
};

namespace tally::c {
namespace {

absl::StatusOr<FileSet> FileSetOf(const tally_files* given) {
  ASSIGN_OR_RETURN(const tally_files fields, Load(given));
  RETURN_IF_ERROR(CheckFlags(fields.flags, TALLY_FILES_KEEP_EXISTING));
  FileSet files;
  files.paths = StringsOf(fields.paths);
  SetIfGiven(files.directory, fields.directory);
  files.exclude = StringsOf(fields.exclude);
  SetIfGiven(files.prefix, fields.prefix);
  files.dereference = fields.flags & TALLY_FILES_DEREFERENCE;
  files.checksum = fields.flags & TALLY_FILES_CHECKSUM;
  files.exclude_vcs = fields.flags & TALLY_FILES_EXCLUDE_VCS;
  files.one_file_system = fields.flags & TALLY_FILES_ONE_FILE_SYSTEM;
  files.decompress = fields.flags & TALLY_FILES_DECOMPRESS;
  files.reproducible = fields.flags & TALLY_FILES_REPRODUCIBLE;
  files.recursive = !(fields.flags & TALLY_FILES_NO_RECURSION);
  files.delete_missing = fields.flags & TALLY_FILES_DELETE;
  files.keep_existing = fields.flags & TALLY_FILES_KEEP_EXISTING;
  SetIfPointed(files.source_date_epoch, fields.source_date_epoch);
  ASSIGN_OR_RETURN(files.stream, StreamOf(fields.stream));
  if (files.stream) files.stream_name = files.stream->name();
  return files;
}

absl::StatusOr<ExtractOptions> ExtractOptionsOf(
    const tally_extract_options* given) {
  using enum ExtractOptions::Owners;
  ASSIGN_OR_RETURN(const tally_extract_options fields, Load(given));
  RETURN_IF_ERROR(CheckFlags(fields.flags, TALLY_EXTRACT_EXACT_MODES));
  ExtractOptions options;
  options.members = StringsOf(fields.names);
  options.exclude = StringsOf(fields.exclude);
  options.strip_components = fields.strip_components;
  options.keep_existing = fields.flags & TALLY_EXTRACT_KEEP_EXISTING;
  SetIfPointed(options.max_bytes, fields.max_bytes);
  ASSIGN_OR_RETURN(options.owners,
                   Choose(fields.owners, {kLeave, kByName, kByNumber}));
  SetIfPointed(options.umask, fields.umask);
  if (fields.flags & TALLY_EXTRACT_EXACT_MODES) options.umask.reset();
  options.attributes = !(fields.flags & TALLY_EXTRACT_NO_ATTRIBUTES);
  options.set_id = fields.flags & TALLY_EXTRACT_SET_ID;
  options.devices = fields.flags & TALLY_EXTRACT_DEVICES;
  ASSIGN_OR_RETURN(options.job, JobOf(fields.job));
  options.extracted = MemberCallbackOf(fields.job);
  return options;
}

absl::StatusOr<ImportSet> ImportSetOf(const tally_input* const* inputs,
                                      const tally_import_options* given) {
  ASSIGN_OR_RETURN(const tally_import_options fields, Load(given));
  RETURN_IF_ERROR(CheckFlags(fields.flags, TALLY_IMPORT_DECOMPRESS));
  ImportSet set;
  set.decompress = fields.flags & TALLY_IMPORT_DECOMPRESS;
  SetIfGiven(set.code_page, fields.code_page);
  SetIfGiven(set.prefix, fields.prefix);
  ASSIGN_OR_RETURN(const auto each, InputsOf(inputs, InputUse::kImport));
  for (const GivenInput& input : each) {
    set.inputs.push_back({input.location, input.source, input.stream});
  }
  return set;
}

absl::StatusOr<ExportOptions> ExportOptionsOf(
    const tally_export_options& given) {
  RETURN_IF_ERROR(CheckFlags(given.flags, TALLY_EXPORT_REPLACE));
  ExportOptions options;
  options.names = StringsOf(given.names);
  if (given.suffix != nullptr) {
    ASSIGN_OR_RETURN(options.format, ExportFormatOf(given.suffix));
  }
  options.replace = given.flags & TALLY_EXPORT_REPLACE;
  ASSIGN_OR_RETURN(options.job, JobOf(given.job));
  options.exported = MemberCallbackOf(given.job);
  return options;
}

// The body of a call that is `update(path, files, options)`.
template <typename Update>
tally_error* UpdateWithFiles(const char* archive, const tally_files* files,
                             const tally_change* change, tally_commit* commit,
                             const Update& update) {
  return RunChange(change, commit, [&](const GivenChange& own) -> Committed {
    ASSIGN_OR_RETURN(const std::string path, PathToUpdate(archive, own));
    ASSIGN_OR_RETURN(const FileSet set, FileSetOf(files));
    return update(path, set, own.options);
  });
}

}  // namespace
}  // namespace tally::c

namespace c = tally::c;

tally_error* tally_pack(const char* archive, const tally_files* files,
                        const tally_change* change, tally_commit* commit) {
  return c::RunChange(change, commit, [&](const auto& own) -> c::Committed {
    ASSIGN_OR_RETURN(const tally::FileSet set, c::FileSetOf(files));
    return c::WriteTo(archive, own.sink, [&](auto&& out) {
      return tally::PackFiles(out, set, own.options);
    });
  });
}

tally_error* tally_add(const char* archive, const tally_files* files,
                       const tally_change* change, tally_commit* commit) {
  return c::UpdateWithFiles(archive, files, change, commit, tally::AddFiles);
}

tally_error* tally_collect(const char* archive, const tally_files* files,
                           const tally_change* change, tally_commit* commit) {
  return c::UpdateWithFiles(archive, files, change, commit, tally::CollectLogs);
}

tally_error* tally_list_files(const tally_files* files, const tally_job* job,
                              tally_batch** listed) {
  return c::Give(listed, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally::FileSet set, c::FileSetOf(files));
    ASSIGN_OR_RETURN(const tally::JobOptions options, c::JobOf(job));
    std::vector<tally::ListedFile> found;
    RETURN_IF_ERROR(tally::ListFiles(set, c::AppendingTo(found), options));
    return c::NewBatch(found, [](const auto& file, c::Arena& arena) {
      return tally_listed_file{arena.CopyName(file.source),
                               c::MemberItem(file.member, arena)};
    });
  });
}

tally_error* tally_extract(const tally_archive* archive, const char* directory,
                           const tally_extract_options* options) {
  return c::Run([&]() -> absl::Status {
    RETURN_IF_ERROR(c::Need(directory));
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(tally::ExtractOptions own, c::ExtractOptionsOf(options));
    own.directory = directory;
    return tally::Extract(reader, own);
  });
}

tally_error* tally_import(const char* archive, const tally_input* const* inputs,
                          const tally_import_options* options,
                          const tally_change* change, tally_commit* commit) {
  return c::RunChange(change, commit, [&](const auto& own) -> c::Committed {
    ASSIGN_OR_RETURN(tally::ImportSet set, c::ImportSetOf(inputs, options));
    set.remote = own.remote;
    return c::WriteTo(archive, own.sink, [&](auto&& out) {
      return tally::Import(out, set, own.options);
    });
  });
}

tally_error* tally_export(const tally_archive* archive, const char* path,
                          const tally_export_options* options) {
  return c::Run([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(const tally_export_options given, c::Load(options));
    ASSIGN_OR_RETURN(const auto own, c::ExportOptionsOf(given));
    return c::WriteTo(path, given.sink, [&](auto&& out) {
      return tally::Export(reader, out, own);
    });
  });
}

tally_error* tally_mount_open(const tally_archive* archive,
                              const char* directory, const tally_job* job,
                              tally_mount** mount) {
  return c::Give(mount, [&]() -> absl::StatusOr<tally_mount*> {
    RETURN_IF_ERROR(c::Need(directory));
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(const tally::JobOptions options, c::JobOf(job));
    ASSIGN_OR_RETURN(auto opened,
                     tally::Mount::Open(reader, directory, {.job = options}));
    return new tally_mount{std::move(opened)};
  });
}

tally_error* tally_mount_serve(tally_mount* mount) {
  return c::Run([&]() -> absl::Status {
    RETURN_IF_ERROR(c::Need(mount));
    return mount->mount.Serve();
  });
}

void tally_mount_stop(tally_mount* mount) {
  if (mount != nullptr) mount->mount.Stop();
}

void tally_mount_free(tally_mount* mount) { delete mount; }
