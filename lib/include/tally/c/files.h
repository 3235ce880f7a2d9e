// Files and other formats, in and out. A flag beside a name is the same option
// of the tally command. tally_c.h has the rules of all calls.
#pragma once

#include "archive.h"
#include "base.h"
#include "io.h"
#include "members.h"
#include "write.h"

// NOLINTBEGIN(modernize-use-using): this is C.

enum {
  TALLY_FILES_DEREFERENCE = 1 << 0,
  TALLY_FILES_CHECKSUM = 1 << 1,
  TALLY_FILES_EXCLUDE_VCS = 1 << 2,
  TALLY_FILES_ONE_FILE_SYSTEM = 1 << 3,
  TALLY_FILES_DECOMPRESS = 1 << 4,
  TALLY_FILES_REPRODUCIBLE = 1 << 5,
  TALLY_FILES_NO_RECURSION = 1 << 6,  // A directory without what is below it.
  TALLY_FILES_DELETE = 1 << 7,
  TALLY_FILES_KEEP_EXISTING = 1 << 8,
};

// FileSet.
typedef struct tally_files {
  size_t struct_size;
  uint64_t flags;
  const char* const* paths;
  const char* directory;       // -C
  const char* const* exclude;  // --exclude
  const char* prefix;          // --prefix
  const int64_t* source_date_epoch;
  const tally_stream* stream;  // Is stored too, under its name.
} tally_files;

// PackFiles: a new archive.
TALLY_API tally_error* tally_pack(const char* archive, const tally_files* files,
                                  const tally_change* change,
                                  tally_commit* commit);

// AddFiles: adds or replaces files. Creates the archive if it is missing.
TALLY_API tally_error* tally_add(const char* archive, const tally_files* files,
                                 const tally_change* change,
                                 tally_commit* commit);

// CollectLogs: adds the lines of logs that the archive lacks.
TALLY_API tally_error* tally_collect(const char* archive,
                                     const tally_files* files,
                                     const tally_change* change,
                                     tally_commit* commit);

// ListedFile. It grows only as its member does.
typedef struct tally_listed_file {
  const char* source;  // Its path on disk, from `directory`.
  tally_member member;
} tally_listed_file;

// ListFiles. Gives a tally_listed_file for each that tally_pack would store.
TALLY_API tally_error* tally_list_files(const tally_files* files,
                                        const tally_job* job,
                                        tally_batch** listed);

enum {
  TALLY_EXTRACT_KEEP_EXISTING = 1 << 0,
  TALLY_EXTRACT_NO_ATTRIBUTES = 1 << 1,
  TALLY_EXTRACT_SET_ID = 1 << 2,       // Restores set-id bits and capabilities.
  TALLY_EXTRACT_DEVICES = 1 << 3,      // Creates devices.
  TALLY_EXTRACT_EXACT_MODES = 1 << 4,  // Ignores `umask`.
};

typedef enum tally_owners {
  TALLY_OWNERS_LEAVE,  // The files belong to the caller.
  TALLY_OWNERS_BY_NAME,
  TALLY_OWNERS_BY_NUMBER,
} tally_owners;

// ExtractOptions.
typedef struct tally_extract_options {
  size_t struct_size;
  uint32_t flags;
  uint32_t owners;  // A tally_owners.
  const tally_job* job;
  const char* const* names;  // As tally_list takes them.
  const char* const* exclude;
  uint64_t strip_components;
  const uint64_t* max_bytes;
  const uint32_t* umask;  // If null, 022.
} tally_extract_options;

// Extract. Writes nothing outside `directory`, whatever the archive holds.
TALLY_API tally_error* tally_extract(const tally_archive* archive,
                                     const char* directory,
                                     const tally_extract_options* options);

enum { TALLY_IMPORT_DECOMPRESS = 1 << 0 };

// ImportSet.
typedef struct tally_import_options {
  size_t struct_size;
  uint64_t flags;
  const char* code_page;
  const char* prefix;
} tally_import_options;

// Import: adds the entries of tars, zips and 7z files.
TALLY_API tally_error* tally_import(const char* archive,
                                    const tally_input* const* inputs,
                                    const tally_import_options* options,
                                    const tally_change* change,
                                    tally_commit* commit);

enum { TALLY_EXPORT_REPLACE = 1 << 0 };

// ExportOptions.
typedef struct tally_export_options {
  size_t struct_size;
  uint64_t flags;
  const tally_job* job;
  const char* const* names;  // As tally_list takes them.
  // Such as ".tar.gz" or ".zip". If null, the path's, or for a sink ".tar".
  const char* suffix;
  const tally_sink* sink;  // Where it goes, if `path` is null.
} tally_export_options;

// Export: a tar or a zip of the members.
TALLY_API tally_error* tally_export(const tally_archive* archive,
                                    const char* path,
                                    const tally_export_options* options);

// Mount: one archive as a read-only filesystem.
typedef struct tally_mount tally_mount;

TALLY_API tally_error* tally_mount_open(const tally_archive* archive,
                                        const char* directory,
                                        const tally_job* job,
                                        tally_mount** mount);
// Answers the kernel until the directory is unmounted, or another thread calls
// tally_mount_stop.
TALLY_API tally_error* tally_mount_serve(tally_mount* mount);
TALLY_API void tally_mount_stop(tally_mount* mount);
// Unmounts.
TALLY_API void tally_mount_free(tally_mount* mount);

// NOLINTEND(modernize-use-using)
