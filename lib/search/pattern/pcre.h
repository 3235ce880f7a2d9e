// PCRE2, with owned objects and limits whose breach is an error.

#pragma once

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "format/status.h"
#include "lib/search/pattern/matcher.h"

namespace tally {

template <typename T>
using PcreOwned = std::unique_ptr<T, void (*)(T*)>;

// A compiled pattern. Thread-safe.
class PcreCode {
 public:
  // Fails with InvalidArgument, in PCRE2's words.
  static absl::StatusOr<PcreCode> Compile(std::string_view pattern,
                                          uint32_t options);

  const pcre2_code* get() const { return code_.get(); }

 private:
  explicit PcreCode(pcre2_code* code) : code_(code, pcre2_code_free) {}

  PcreOwned<pcre2_code> code_;
};

// The memory in which one thread matches.
class PcreRunner {
 public:
  PcreRunner();

  // A callout that returns PCRE2_ERROR_NOMATCH ends the search with no match.
  void SetCallout(int (*callout)(pcre2_callout_block*, void*), void* data);

  // The first match that starts at `from` or later. ResourceExhausted if the
  // search passes a limit.
  absl::StatusOr<std::optional<Span>> Find(const PcreCode& code,
                                           std::string_view subject,
                                           size_t from);

 private:
  PcreOwned<pcre2_match_data> data_;
  PcreOwned<pcre2_match_context> context_;
  PcreOwned<pcre2_jit_stack> stack_;
};

}  // namespace tally
