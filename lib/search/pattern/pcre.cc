#include "lib/search/pattern/pcre.h"

#include <algorithm>
#include <new>
#include <string>

namespace tally {
namespace {

// Steps of backtracking from one place in a line: PCRE2's usual ten million,
// and more for a line so long that one pass over it would take as many.
constexpr uint64_t kBaseSteps = 10'000'000;
constexpr uint64_t kStepsPerByte = 4;
// Address space, which is touched only as it is needed.
constexpr size_t kMaxBacktrackingBytes = 256 << 20;

std::string PcreMessage(int error) {
  PCRE2_UCHAR message[256];
  pcre2_get_error_message(error, message, sizeof message);
  return reinterpret_cast<const char*>(message);
}

absl::Status MatchFailure(int error) {
  switch (error) {
    case PCRE2_ERROR_MATCHLIMIT:
    case PCRE2_ERROR_DEPTHLIMIT:
      return absl::ResourceExhaustedError("exceeded PCRE's backtracking limit");
    case PCRE2_ERROR_JIT_STACKLIMIT:
      return absl::ResourceExhaustedError("exhausted PCRE JIT stack");
    case PCRE2_ERROR_HEAPLIMIT:
      return absl::ResourceExhaustedError("exceeded PCRE's heap limit");
    default:
      return absl::ResourceExhaustedError("PCRE: " + PcreMessage(error));
  }
}

template <typename T>
PcreOwned<T> Own(T* object, void (*release)(T*)) {
  if (object == nullptr) throw std::bad_alloc();
  return {object, release};
}

// PCRE2 refuses a null pointer, even to no bytes.
PCRE2_SPTR BytesOf(std::string_view text) {
  return reinterpret_cast<PCRE2_SPTR>(text.empty() ? "" : text.data());
}

}  // namespace

absl::StatusOr<PcreCode> PcreCode::Compile(std::string_view pattern,
                                           uint32_t options) {
  int error = 0;
  PCRE2_SIZE offset = 0;
  pcre2_code* code = pcre2_compile(BytesOf(pattern), pattern.size(), options,
                                   &error, &offset, nullptr);
  if (code == nullptr) return absl::InvalidArgumentError(PcreMessage(error));
  pcre2_jit_compile(code, PCRE2_JIT_COMPLETE);  // Or else it is interpreted.
  return PcreCode(code);
}

PcreRunner::PcreRunner()
    : data_(Own(pcre2_match_data_create(1, nullptr), pcre2_match_data_free)),
      context_(
          Own(pcre2_match_context_create(nullptr), pcre2_match_context_free)),
      stack_(pcre2_jit_stack_create(32 << 10, kMaxBacktrackingBytes, nullptr),
             pcre2_jit_stack_free) {
  pcre2_jit_stack_assign(context_.get(), nullptr, stack_.get());
  pcre2_set_heap_limit(context_.get(), kMaxBacktrackingBytes >> 10);
}

void PcreRunner::SetCallout(int (*callout)(pcre2_callout_block*, void*),
                            void* data) {
  pcre2_set_callout(context_.get(), callout, data);
}

absl::StatusOr<std::optional<Span>> PcreRunner::Find(const PcreCode& code,
                                                     std::string_view subject,
                                                     size_t from) {
  pcre2_set_match_limit(
      context_.get(),
      std::min<uint64_t>(kBaseSteps + kStepsPerByte * subject.size(),
                         UINT32_MAX));
  const int result = pcre2_match(code.get(), BytesOf(subject), subject.size(),
                                 from, 0, data_.get(), context_.get());
  if (result == PCRE2_ERROR_NOMATCH) return std::nullopt;
  if (result < 0) return MatchFailure(result);
  // Before PCRE2 10.38, \K in an assertion can move the start anywhere.
  const PCRE2_SIZE* ends = pcre2_get_ovector_pointer(data_.get());
  return Span{std::clamp(ends[0], from, ends[1]), ends[1]};
}

}  // namespace tally
