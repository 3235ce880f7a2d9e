// All of tally's interface for programs. These rules hold throughout.
//
// Failures. A call returns its failure, and never throws, prints or exits. The
// codes stay the same from release to release; the messages are for people.
//
//   InvalidArgument    a bad argument, or a file that is not an archive
//   Unimplemented      an archive that needs a newer tally
//   Unauthenticated    an encrypted archive, and no key that opens it
//   DataLoss           an archive that is cut short, or damaged past mending
//   ResourceExhausted  no memory or disk space, or a limit was passed
//   Cancelled          JobOptions::progress returned false
//   Aborted            a callback or a Source threw an exception
//   Internal           a fault in tally
//
// Some calls name more. A failed system call has the code that Abseil gives to
// its errno value. cause.h tells apart some failures that share a code.
//
// Lifetimes. Unless it says otherwise, a call that has returned keeps no
// reference to its arguments and leaves no thread running. What a callback is
// given lasts until the callback returns.
//
// Names. "-" is no standard stream. What is read by name may also be a URL, as
// remote.h says; writing to one is InvalidArgument. A member's path is any
// bytes but NUL, with slashes between its parts.
//
// Later releases. They may append fields to a struct, so set fields by name,
// and may add enumerators, overloads and parameters with defaults. A program
// must be compiled again for each release.
#pragma once

#include "cause.h"
#include "change.h"
#include "collect.h"
#include "content.h"
#include "convert.h"
#include "diff.h"
#include "extract.h"
#include "find.h"
#include "histogram.h"
#include "history.h"
#include "job.h"
#include "keys.h"
#include "member.h"
#include "mount.h"
#include "overlap.h"
#include "print.h"
#include "query.h"
#include "questions.h"
#include "reader.h"
#include "recover.h"
#include "remote.h"
#include "search.h"
#include "search_history.h"
#include "selection.h"
#include "source.h"
#include "summary.h"
#include "text.h"
#include "time.h"
#include "write.h"
