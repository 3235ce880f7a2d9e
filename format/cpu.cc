#include "format/cpu.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <string_view>

namespace tally {
namespace {

Isa WidestIsa() {
#if TALLY_X86
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") ||
      !__builtin_cpu_supports("pclmul")) {
    return Isa::kPortable;
  }
  const bool avx512 = __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vbmi") &&
                      __builtin_cpu_supports("avx512vbmi2") &&
                      __builtin_cpu_supports("avx512vpopcntdq");
  return avx512 ? Isa::kAvx512 : Isa::kAvx2;
#else
  return Isa::kPortable;
#endif
}

Isa AllowedIsa() {
  const char* const setting = std::getenv("TALLY_ISA");
  const std::string_view name = setting ? setting : "";
  if (name == "portable") return Isa::kPortable;
  return name == "avx2" ? Isa::kAvx2 : Isa::kAvx512;
}

std::atomic<Isa>& ChosenIsa() {
  static std::atomic<Isa> isa = std::min(WidestIsa(), AllowedIsa());
  return isa;
}

}  // namespace

Isa ActiveIsa() { return ChosenIsa().load(std::memory_order_relaxed); }

std::vector<Isa> AvailableIsas() {
  std::vector<Isa> all = {Isa::kPortable, Isa::kAvx2, Isa::kAvx512};
  std::erase_if(all, [](Isa isa) { return isa > WidestIsa(); });
  return all;
}

void UseIsa(Isa isa) { ChosenIsa().store(isa, std::memory_order_relaxed); }

}  // namespace tally
