// The flags that the reading commands share, and those that the writing ones
// do.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lib/include/tally/change.h"
#include "lib/include/tally/reader.h"
#include "tools/tally/command.h"
#include "tools/tally/encryption_flags.h"
#include "tools/tally/feedback.h"
#include "tools/tally/selection_flags.h"

namespace tally::cli {

inline constexpr char kPipedArchiveName[] = "standard input";

// The file that an operand names, or standard input for "-".
absl::StatusOr<std::shared_ptr<const Source>> OpenOperand(
    const std::string& path);

// Calls WarnOfUnknownZone if the name of a commit reads as a time.
void WarnOfZoneInCommit(const std::string& name);

// A flag whose value is as ReaderOptions::at_name.
void DeclareCommit(Arguments& arguments, const char* flag, const char* help,
                   std::string& name);

void DeclareNoLock(Arguments& arguments, bool& lock);

// --at.
class ReadFlags {
 public:
  void Declare(Arguments& arguments);
  // Adds the flags that select members. What is opened then has only those.
  void DeclareSelection(Arguments& arguments) { selection_.Declare(arguments); }
  const SelectionFlags& selection() const { return selection_; }
  // For the times in these flags, in place of the local zone.
  absl::Status UseZone(absl::TimeZone zone);
  bool names_commit() const { return !options_.at_name.empty(); }
  void set_cache_bytes(uint64_t bytes) { options_.cache_bytes = bytes; }
  // Whether damage that parity mends is reported on standard error.
  enum class Mending { kWarn, kSilent };
  // For both, "-" is standard input, and a directory stands for the archives
  // below it. The set opens each archive on demand.
  absl::StatusOr<Reader> OpenReader(const std::string& path,
                                    Mending mending = Mending::kWarn) const;
  ReaderSet OpenSet(const std::vector<std::string>& paths,
                    Mending mending = Mending::kWarn) const;
  ReaderSet OpenSet(const std::vector<FoundArchive>& archives,
                    Mending mending = Mending::kWarn) const;

 private:
  ReaderOptions Options(Mending mending) const;

  // Most commands pass each segment once, and memory that they free is quicker
  // to use again than fresh memory is.
  ReaderOptions options_{.cache_bytes = 1 << 20};
  SelectionFlags selection_;
};

// --parity, --format, --no-lock, --quiet and --verbose. A command also declares
// the flags of encryption() that suit it.
class WriteFlags {
 public:
  void Declare(Arguments& arguments);
  void DeclareLabel(Arguments& arguments);  // --label, for those that take it.
  Verbosity verbosity() const { return verbosity_; }
  EncryptionFlags& encryption() { return encryption_; }

  // They refer to `feedback`.
  absl::StatusOr<ChangeOptions> Options(Writes writes,
                                        Feedback& feedback) const;

 private:
  std::optional<uint32_t> parity_ppm_;
  std::optional<uint32_t> format_;
  bool lock_ = true;
  std::string label_;
  EncryptionFlags encryption_;
  Verbosity verbosity_ = Verbosity::kNormal;
};

}  // namespace tally::cli
