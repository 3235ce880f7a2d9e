// Listing and reading the members of one archive. tally_c.h has the rules of
// all calls.
#pragma once

#include "archive.h"
#include "base.h"

// NOLINTBEGIN(modernize-use-using): this is C.

typedef enum tally_member_type {
  TALLY_FILE,
  TALLY_DIRECTORY,
  TALLY_SYMLINK,
  TALLY_FIFO,
  TALLY_CHARACTER_DEVICE,
  TALLY_BLOCK_DEVICE,
} tally_member_type;

// An extended attribute. It will not grow.
typedef struct tally_attribute {
  tally_bytes name;
  tally_bytes value;
} tally_attribute;

// MemberInfo. One from a batch may be given to tally_writer_put as it is.
typedef struct tally_member {
  size_t struct_size;
  // A stranger's archive may hold ".." or a leading slash here.
  const char* path;
  uint32_t type;  // A tally_member_type.
  uint32_t mode;  // Has no default: a new file wants 0644.
  uint64_t size;
  tally_time mtime;
  uint32_t uid;
  uint32_t gid;
  const char* user;
  const char* group;
  const char* link_target;
  uint32_t device_major;
  uint32_t device_minor;
  uint64_t link_group;  // Other than 0, it is shared by hard links.
  const tally_attribute* attributes;
  size_t attribute_count;
} tally_member;

// Reader::Select. Gives a tally_member for each member that `names` select, in
// byte order of path. A name is a member, a directory or a glob, and is
// TALLY_NOT_FOUND if it selects nothing. No names select every member.
TALLY_API tally_error* tally_list(const tally_archive* archive,
                                  const char* const* names,
                                  const tally_job* job, tally_batch** members);

// Reader::Find. Gives the tally_member with exactly this path, or no item.
TALLY_API tally_error* tally_find(const tally_archive* archive,
                                  const char* path, tally_batch** member);

// CachedReader::Read. Puts `size` bytes of a file from `offset` in `out`, or
// fewer if it ends first, and sets `got` to how many.
TALLY_API tally_error* tally_read(const tally_archive* archive,
                                  const char* path, uint64_t offset, void* out,
                                  size_t size, size_t* got);

// ContentReader: many files, or one of any size, at the speed of extracting
// them. For use from one thread at a time.
typedef struct tally_contents tally_contents;

enum {
  TALLY_CONTENTS_ANY_ORDER = 1 << 0,  // The one that decodes least.
  TALLY_CONTENTS_QUICK_START = 1 << 1,
  TALLY_CONTENTS_LINES = 1 << 2,     // The range is of lines, not of bytes.
  TALLY_CONTENTS_FROM_END = 1 << 3,  // It is numbered from the last.
};

typedef struct tally_contents_options {
  size_t struct_size;
  uint64_t flags;
  const tally_job* job;
  // What to read of each file: from `begin`, numbered from 0, up to `*end`.
  uint64_t begin;
  const uint64_t* end;
} tally_contents_options;

TALLY_API tally_error* tally_contents_open(
    const tally_archive* archive, const char* const* paths,
    const tally_contents_options* options, tally_contents** contents);

// Moves to the first file, then to each next one. Gives its index in `paths`,
// or SIZE_MAX after the last.
TALLY_API tally_error* tally_contents_next(tally_contents* contents,
                                           size_t* index);

// The file's next bytes, which last until the next call; none at its end.
TALLY_API tally_error* tally_contents_read(tally_contents* contents,
                                           tally_bytes* bytes);

TALLY_API void tally_contents_free(tally_contents* contents);

// NOLINTEND(modernize-use-using)
