// All of tally's interface for C99, and for other languages by way of C. These
// rules hold throughout. Each call names the C++ call that it stands for, whose
// header has the details.
//
// Failures. A call that can fail returns null, or a tally_error that the caller
// frees. It then sets any handle or batch that it was to give to null. A null
// in place of something that it needs is TALLY_INVALID_ARGUMENT.
//
// Structs that you fill. Each begins with `struct_size`. Set that to its sizeof
// and leave the rest zero for the defaults:
//
//   tally_search_options options = {.struct_size = sizeof options};
//
// A null pointer to options stands for all the defaults. Later releases append
// fields and flags, and take those that a program lacks as zero. A library that
// lacks one that a program has set fails with TALLY_UNIMPLEMENTED.
//
// Structs that you are given. Later releases may append to those in a batch, so
// reach them only through tally_batch_item or `item_size`.
//
// Strings. A `const char *` ends in a NUL, and a list of pointers in a null; a
// null list is an empty one. Paths are bytes, and need not be UTF-8.
//
// Lifetimes. A call that has returned keeps no pointer into its arguments. A
// handle does keep the callbacks and contexts that it was given, and whatever
// it needs of other handles, so handles may be freed in any order. Freeing null
// does nothing. A callback must return: no longjmp.
//
// Later releases. A program that was built against libtally.so.1 runs with
// every later one.
#pragma once

#include "c/archive.h"
#include "c/base.h"
#include "c/files.h"
#include "c/history.h"
#include "c/io.h"
#include "c/keys.h"
#include "c/members.h"
#include "c/questions.h"
#include "c/recover.h"
#include "c/search.h"
#include "c/write.h"
