// Finding damage, and undoing it. Damage is what the reports tell of, and does
// not fail these calls. tally_c.h has the rules of all calls.
#pragma once

#include "archive.h"
#include "base.h"
#include "io.h"
#include "write.h"

// NOLINTBEGIN(modernize-use-using): this is C.

// VerifyReport.
typedef struct tally_verify_report {
  tally_strings damage;      // The archive is sound if there is none.
  uint64_t mendable;         // 1 if tally_repair would undo all of it.
  tally_strings lost;        // The members that cannot be read.
  tally_strings old_damage;  // In what only earlier commits have.
} tally_verify_report;

// Verify: checks every byte of one archive. Gives one tally_verify_report.
TALLY_API tally_error* tally_verify(const tally_archive* archive,
                                    const tally_job* job, tally_batch** report);

// VerifyChecksums: needs no key, and finds accidents but not forgeries. Gives
// one tally_verify_report.
TALLY_API tally_error* tally_verify_checksums(const tally_input* archive,
                                              const tally_remote* remote,
                                              const tally_job* job,
                                              tally_batch** report);

// RepairReport.
typedef struct tally_repair_report {
  uint64_t mended;  // The parts that are whole again.
  uint64_t improved;
  tally_strings unmended;  // The damage that is left.
} tally_repair_report;

// Repair: restores the bytes that were written, from parity and from `copy`,
// which may be null. It needs no key. Of `change`, only the job, the lock, the
// format and the remote apply, and a wish to encrypt or decrypt is refused.
// Gives one tally_repair_report.
TALLY_API tally_error* tally_repair(const char* archive,
                                    const tally_input* copy,
                                    const tally_change* change,
                                    tally_batch** report);

// SalvageReport.
typedef struct tally_salvage_report {
  uint64_t members;  // In the new archive. If 0, none was made.
  tally_strings lost;
  tally_strings outdated;
  uint64_t unaccounted;  // 1 if there may be more, whose names are gone too.
  tally_strings unconfirmed;
} tally_salvage_report;

// Salvage: a new archive of all that can still be read in `damaged`. Gives one
// tally_salvage_report.
TALLY_API tally_error* tally_salvage(const char* archive,
                                     const tally_input* damaged,
                                     const tally_change* change,
                                     tally_batch** report);

// NOLINTEND(modernize-use-using)
