#include "tools/tally/option_advice.h"

#include <cerrno>
#include <system_error>

#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "lib/include/tally/cause.h"
#include "lib/include/tally/job.h"
#include "tools/tally/key_flags.h"

namespace tally::cli {
namespace {

struct PayloadAdvice {
  const char* payload;
  const char* advice;
};

// A cause is more exact than an option, so these come first.
constexpr PayloadAdvice kAdviceOfCause[] = {
    {kCauseNotEncrypted,
     "'tally compact --encrypt --keep-all' encrypts it, and --no-encrypt "
     "changes it in the clear"},
    {kCauseFormatCannotEncrypt, "leave out --format, or give --no-encrypt"},
    {kCauseNeedsKeyFile, "give --key-file, or name the file in TALLY_KEY_FILE"},
};

constexpr PayloadAdvice kAdviceOfOption[] = {
    {"collect", "'tally collect' keeps every line of logs that rotate"},
    {"decompress", "--decompress stores the text inside"},
    {"dereference", "--dereference follows it"},
    {"devices", "--devices creates it"},
    {"encryption", "give --encrypt, --key-from ARCHIVE or --no-encrypt"},
    {"format", "'tally compact --format 1' does"},
    {"lock", "if nothing else is changing the archive, use --no-lock"},
    {"most", "ask for fewer strings, or raise --memory"},
    {"prefix", "raise --memory, or ask about a longer prefix"},
    {"set_id", "--set-id keeps them"},
    {"sign_requests", "for a public bucket, use --no-sign-request"},
};

std::string CauseOf(const absl::Status& status) {
  return std::string(status.GetPayload(kCausePayload).value_or(absl::Cord()));
}

// Such a failure may have had no memory for a payload.
bool IsOutOfMemory(const absl::Status& status) {
  return absl::IsResourceExhausted(status) &&
         (absl::EndsWith(status.message(), "out of memory") ||
          absl::EndsWith(status.message(),
                         std::generic_category().message(ENOMEM)));
}

// Null if there is none.
const char* AdviceOn(const absl::Status& status) {
  for (const auto& [cause, advice] : kAdviceOfCause) {
    if (CauseOf(status) == cause) return advice;
  }
  for (const auto& [option, advice] : kAdviceOfOption) {
    if (OptionOf(status) == option) return advice;
  }
  if (IsMissingKey(status)) {
    return "give --key-file or --passphrase-file, or name the file in "
           "TALLY_KEY_FILE or TALLY_PASSPHRASE_FILE";
  }
  return IsOutOfMemory(status) ? "a lower --memory makes tally use less"
                               : nullptr;
}

}  // namespace

std::string OptionOf(const absl::Status& status) {
  return std::string(status.GetPayload(kOptionPayload).value_or(absl::Cord()));
}

const char* AdviceOnKeyTable(const absl::Status& damage) {
  const std::string cause = CauseOf(damage);
  if (cause == kCauseKeyTableOutdated) {
    return "a change with a key, such as 'tally compact --keep-all', keeps the "
           "newer if it is authentic, and 'tally repair --from COPY' keeps the "
           "one that COPY has";
  }
  if (cause == kCauseKeyTableLost) {
    return "only 'tally repair --from COPY' can restore them";
  }
  return cause == kCauseKeyTableAltered
             ? "'tally repair --from COPY' restores it if one of its two "
               "copies is still as in COPY"
             : nullptr;
}

std::string WithAdvice(const absl::Status& status) {
  std::string message(status.message());
  if (absl::IsUnauthenticated(status) || OptionOf(status) == "encryption") {
    message += NoteOnKeyVariables();
  }
  if (const char* const advice = AdviceOn(status)) {
    absl::StrAppend(&message, "; ", advice);
  }
  return message;
}

}  // namespace tally::cli
