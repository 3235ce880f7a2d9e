// The input is a list of steps that build an archive, which must then hold what
// they put, and come out the same when it is built again in another way.

#include <fuzzer/FuzzedDataProvider.h>

#include "format/cpu.h"
#include "fuzz/harness.h"
#include "lib/store/recover/verify.h"

namespace tally::fuzz {
namespace {

constexpr TextCodec kTextCodecs[] = {TextCodec::kLineTrie,
                                     TextCodec::kPieceTrie, TextCodec::kBest};

test::Recipe FollowSteps(FuzzedDataProvider steps) {
  WriteOptions options = test::TinyOptions();
  options.layout.page_runs = steps.ConsumeIntegralInRange(1, 200);
  options.layout.block_pairs = steps.ConsumeIntegralInRange(1, 40);
  options.layout.stride_shift = steps.ConsumeIntegralInRange(1, 6);
  options.layout.segment_bytes = steps.ConsumeIntegralInRange(40, 3000);
  options.layout.window_shift = steps.ConsumeIntegralInRange(0, 5);
  options.layout.text_codec = steps.PickValueInArray(kTextCodecs);
  options.layout.time_spans = steps.ConsumeBool();
  options.layout.free_span_bytes = steps.ConsumeIntegralInRange(0, 60);
  options.layout.time_block_bytes = 1 + options.layout.segment_bytes / 16;
  test::Recipe recipe(options);
  for (int left = 12; left > 0 && steps.remaining_bytes() > 0; --left) {
    const auto step = steps.ConsumeIntegral<uint8_t>();
    const std::string path(1, static_cast<char>('a' + step % 8));
    if (step / 8 == 0) {
      recipe.Commit().Use(kTextCodecs[step % std::size(kTextCodecs)]);
    } else if (step / 8 == 1 && recipe.files().contains(path)) {
      recipe.Remove(path);
    } else if (step / 8 == 2) {
      recipe.Sparse(path, steps.ConsumeRandomLengthString());
    } else {
      recipe.File(path, steps.ConsumeRandomLengthString());
    }
  }
  return recipe;
}

void RoundTrip(const uint8_t* data, size_t size) {
  UseIsa(Isa::kPortable);
  const std::string portable = FollowSteps({data, size}).Bytes();
  UseIsa(AvailableIsas().back());
  test::Recipe recipe = FollowSteps({data, size});
  Require(recipe.Bytes() == portable, "the bytes depend on the CPU");

  const auto archive = recipe.Open();
  Require(test::ReadFiles(*archive).value_or(test::Files()) == recipe.files(),
          "a member came back changed");
  const auto findings = Verify(*archive, {});
  Require(findings.ok() && findings->sound(), "a new archive fails verify");
  AskQuestions(*archive, &recipe.files());
}

}  // namespace
}  // namespace tally::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  tally::fuzz::RoundTrip(data, size);
  return 0;
}
