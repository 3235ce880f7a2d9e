// The one place that chooses between a vector kernel and its portable twin.

#pragma once

#include <vector>

#if defined(__x86_64__)
#define TALLY_X86 1
#define TALLY_TARGET_AVX2 \
  __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt,pclmul")))
#define TALLY_TARGET_AVX512                                                 \
  __attribute__((                                                           \
      target("avx2,bmi,bmi2,lzcnt,popcnt,pclmul,avx512f,avx512bw,avx512vl," \
             "avx512dq,avx512vbmi,avx512vbmi2,avx512vpopcntdq")))
#else
#define TALLY_X86 0
#endif

namespace tally {

// Each set of instructions includes those before it.
enum class Isa { kPortable, kAvx2, kAvx512 };

// The widest set that this CPU runs, unless TALLY_ISA (portable, avx2) in the
// environment or UseIsa narrowed it.
Isa ActiveIsa();

// Every set that this CPU runs, narrowest first.
std::vector<Isa> AvailableIsas();

// Lets tests and benchmarks compare twins. `isa` must be available.
void UseIsa(Isa isa);

}  // namespace tally
