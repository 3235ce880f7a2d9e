#include "format/parity.h"

#include <isa-l/erasure_code.h>

#include <algorithm>
#include <cstring>

#include "format/bytes.h"
#include "format/cpu.h"
#include "format/record.h"

namespace tally::format {
namespace {

uint64_t DivideUp(uint64_t a, uint64_t b) { return (a + b - 1) / b; }

uint32_t ShardChecksum(std::string_view shard, uint64_t index) {
  return static_cast<uint32_t>(Checksum(shard, index));
}

// A Cauchy matrix: every square part of it has an inverse.
uint8_t Coefficient(size_t parity_row, size_t data_column) {
  return gf_inv((255 - parity_row) ^ data_column);
}

// The shards of one frame, by their index in the frame.
class Shards {
 public:
  Shards(const FrameShape& shape, std::string_view body,
         std::string_view parity)
      : shape_(shape), body_(body), parity_(parity) {
    last_ = Stored(shape.data_shards() - 1);
    last_.resize(shape.shard_bytes());
  }

  uint64_t count() const {
    return shape_.data_shards() + shape_.parity_shards();
  }

  std::string_view Stored(uint64_t index) const {
    const uint64_t size = shape_.shard_bytes();
    return index < shape_.data_shards()
               ? body_.substr(index * size, size)
               : parity_.substr((index - shape_.data_shards()) * size, size);
  }

  // The last shard of the body is padded with zeros.
  const char* Padded(uint64_t index) const {
    return index + 1 == shape_.data_shards() ? last_.data()
                                             : Stored(index).data();
  }

  bool Matches(uint64_t index, std::string_view bytes) const {
    const char* const checksums =
        parity_.data() + shape_.parity_shards() * shape_.shard_bytes();
    return Load<uint32_t>(checksums + index * kShardChecksumBytes) ==
           ShardChecksum(bytes, index);
  }

 private:
  FrameShape shape_;
  std::string_view body_;
  std::string_view parity_;
  std::string last_;
};

// The indexes of one stripe's shards.
struct Stripe {
  Stripe(const FrameShape& shape, uint64_t number) {
    for (uint64_t i = number; parity.size() < shape.stripe_parity;
         i += shape.stripes) {
      (i < shape.data_shards() ? data : parity).push_back(i);
    }
  }

  std::vector<uint64_t> data;
  std::vector<uint64_t> parity;
};

// outputs[r] = the sum over c of matrix[r][c] * inputs[c], in GF(2^8).
void MultiplyShards(std::vector<uint8_t> matrix,
                    std::vector<const char*> inputs, std::vector<char*> outputs,
                    uint64_t shard_bytes) {
  const int columns = static_cast<int>(inputs.size());
  const int rows = static_cast<int>(outputs.size());
  std::vector<uint8_t> tables(matrix.size() * 32);
  ec_init_tables(columns, rows, matrix.data(), tables.data());
  ec_encode_data(static_cast<int>(shard_bytes), columns, rows, tables.data(),
                 reinterpret_cast<uint8_t**>(const_cast<char**>(inputs.data())),
                 reinterpret_cast<uint8_t**>(outputs.data()));
#if TALLY_X86
  // ISA-L leaves the upper halves of the vector registers in use, after which
  // SSE code, XXH3's among it, can run at a quarter of its speed.
  if (__builtin_cpu_supports("avx")) asm volatile("vzeroupper");
#endif
}

// The matrix that gives the `lost` columns from a stripe's shards, once the
// parity of each of `rows` stands in for one of them.
std::vector<uint8_t> RecoveryMatrix(size_t columns,
                                    const std::vector<size_t>& lost,
                                    const std::vector<size_t>& rows) {
  const size_t n = lost.size();
  std::vector<uint8_t> square;
  for (const size_t row : rows) {
    for (const size_t column : lost) square.push_back(Coefficient(row, column));
  }
  std::vector<uint8_t> inverse(n * n);
  gf_invert_matrix(square.data(), inverse.data(), static_cast<int>(n));

  std::vector<uint8_t> matrix(n * columns);
  for (size_t r = 0; r < n; ++r) {
    uint8_t* const out = &matrix[r * columns];
    for (size_t i = 0; i < n; ++i) {
      for (size_t c = 0; c < columns; ++c) {
        out[c] ^= gf_mul(inverse[r * n + i], Coefficient(rows[i], c));
      }
    }
    for (size_t i = 0; i < n; ++i) out[lost[i]] = inverse[r * n + i];
  }
  return matrix;
}

void PatchStripe(const FrameShape& shape, const Shards& shards,
                 const Stripe& stripe, std::vector<Patch>& patches) {
  const auto intact = [&](uint64_t i) {
    return shards.Matches(i, shards.Stored(i));
  };
  std::vector<const char*> inputs;
  std::vector<size_t> lost;
  for (const uint64_t index : stripe.data) {
    if (!intact(index)) lost.push_back(inputs.size());
    inputs.push_back(shards.Padded(index));
  }
  std::vector<size_t> rows;
  for (size_t row = 0; row < stripe.parity.size(); ++row) {
    if (rows.size() == lost.size() || !intact(stripe.parity[row])) continue;
    inputs[lost[rows.size()]] = shards.Padded(stripe.parity[row]);
    rows.push_back(row);
  }
  if (lost.empty() || rows.size() < lost.size()) return;

  std::vector<std::string> restored(lost.size(),
                                    std::string(shape.shard_bytes(), '\0'));
  std::vector<char*> outputs(lost.size());
  std::ranges::transform(restored, outputs.begin(),
                         [](std::string& shard) { return shard.data(); });
  MultiplyShards(RecoveryMatrix(inputs.size(), lost, rows), inputs, outputs,
                 shape.shard_bytes());
  for (size_t i = 0; i < lost.size(); ++i) {
    const uint64_t index = stripe.data[lost[i]];
    restored[i].resize(shards.Stored(index).size());
    // If they are equal, it was the shard's checksum that was damaged.
    if (restored[i] == shards.Stored(index)) continue;
    patches.push_back({index * shape.shard_bytes(), std::move(restored[i])});
  }
}

}  // namespace

FrameShape ChooseShape(uint64_t body_bytes, uint32_t parity_ppm) {
  FrameShape shape{body_bytes};
  if (parity_ppm == 0) return shape;

  // Small shards waste less on a burst; large ones need fewer checksums.
  shape.shard_shift = kMinShardShift;
  while (shape.shard_shift < kMaxShardShift &&
         body_bytes >> shape.shard_shift > kMaxStripeShards) {
    ++shape.shard_shift;
  }
  const uint64_t data = DivideUp(body_bytes, shape.shard_bytes());
  const uint64_t budget = body_bytes * parity_ppm / kMaxParityPpm;
  const uint64_t spare = budget - std::min(budget, data * kShardChecksumBytes);
  // A burst may start inside one shard, and cross the short last one.
  const uint64_t burst = kBurstBytes / shape.shard_bytes() + 2;
  const uint64_t parity = std::max(burst, spare / shape.shard_bytes());

  const uint64_t fewest = DivideUp(data + parity, kMaxStripeShards - 1);
  const uint64_t most_each = std::max<uint64_t>(parity / fewest, 1);
  shape.stripes = std::max(fewest, DivideUp(parity, most_each));
  shape.stripe_parity = DivideUp(parity, shape.stripes);
  return shape;
}

std::string MakeParity(const FrameShape& shape, std::string_view body) {
  if (shape.stripes == 0) return {};
  std::string parity(shape.parity_bytes(), '\0');
  const Shards shards(shape, body, parity);
  for (uint32_t number = 0; number < shape.stripes; ++number) {
    const Stripe stripe(shape, number);
    std::vector<const char*> inputs(stripe.data.size());
    std::ranges::transform(stripe.data, inputs.begin(),
                           [&](uint64_t i) { return shards.Padded(i); });
    std::vector<char*> outputs;
    std::vector<uint8_t> matrix;
    for (const uint64_t index : stripe.parity) {
      for (size_t column = 0; column < inputs.size(); ++column) {
        matrix.push_back(Coefficient(outputs.size(), column));
      }
      outputs.push_back(
          &parity[(index - shape.data_shards()) * shape.shard_bytes()]);
    }
    MultiplyShards(std::move(matrix), std::move(inputs), std::move(outputs),
                   shape.shard_bytes());
  }
  char* const checksums = &parity[shape.parity_shards() * shape.shard_bytes()];
  for (uint64_t i = 0; i < shards.count(); ++i) {
    Store(ShardChecksum(shards.Stored(i), i),
          checksums + i * kShardChecksumBytes);
  }
  return parity;
}

std::vector<Patch> FindPatches(const FrameShape& shape, std::string_view body,
                               std::string_view parity) {
  std::vector<Patch> patches;
  if (shape.stripes == 0) return patches;
  const Shards shards(shape, body, parity);
  for (uint32_t number = 0; number < shape.stripes; ++number) {
    PatchStripe(shape, shards, Stripe(shape, number), patches);
  }
  std::ranges::sort(patches, {}, &Patch::offset);
  return patches;
}

void MergeShards(const FrameShape& shape, std::span<char> own,
                 std::string_view other) {
  if (shape.stripes == 0) return;
  const auto shards_of = [&](std::string_view frame) {
    return Shards(shape, frame.substr(0, shape.body_bytes),
                  frame.substr(shape.body_bytes));
  };
  const Shards ours = shards_of({own.data(), own.size()});
  const Shards theirs = shards_of(other);
  char* const checksums =
      &own[shape.body_bytes + shape.parity_shards() * shape.shard_bytes()];
  for (uint64_t i = 0; i < ours.count(); ++i) {
    for (const std::string_view shard : {ours.Stored(i), theirs.Stored(i)}) {
      if (!ours.Matches(i, shard) && !theirs.Matches(i, shard)) continue;
      std::memmove(&own[ours.Stored(i).data() - own.data()], shard.data(),
                   shard.size());
      Store(ShardChecksum(shard, i), checksums + i * kShardChecksumBytes);
      break;
    }
  }
}

}  // namespace tally::format
