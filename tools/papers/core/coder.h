// What every method is: something to measure, and usually a coder.

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "tools/papers/core/bits.h"

namespace tally::lab {

// Counts are 32 bits wide, and a trie has up to three edges for each byte.
inline constexpr uint64_t kMaxTextBytes = uint64_t{1} << 30;

// A bit string or a big number is shown as a quantity up to this size.
inline constexpr uint64_t kMaxShownBits = 256;

// Named results, in the order added. A name keeps its first value.
class Quantities {
 public:
  struct Entry {
    std::string name;
    std::string value;
  };

  void Add(std::string_view name, std::string value);
  void Add(std::string_view name, uint64_t value);
  void AddDecimal(std::string_view name, double value, int places);
  void AddAll(const Quantities& others);

  // Null if there is none.
  const std::string* Find(std::string_view name) const;
  const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
};

// What an encoder wrote: a header, a prefix, the data, then padding.
struct Encoding {
  BitWriter bits;
  uint64_t header_bits = 0;  // What the decoder needs and the paper leaves out.
  uint64_t prefix_bits = 0;  // These two count in a paper's bytes,
  uint64_t padding_bits = 0;  // but not in its bits.
  Quantities notes;

  void EndHeader() { header_bits = bits.size(); }

  uint64_t data_begin() const { return header_bits + prefix_bits; }
  uint64_t data_bits() const {
    return bits.size() - data_begin() - padding_bits;
  }
  uint64_t paper_bytes() const { return (bits.size() - header_bits + 7) / 8; }
};

class Coder;

// Immutable, so thread-safe. No text exceeds kMaxTextBytes.
class Method {
 public:
  virtual ~Method() = default;

  // Null for a method that only measures.
  virtual const Coder* coder() const { return nullptr; }

  // Adds the quantities that do not come of encoding.
  virtual absl::Status Describe(std::string_view /*text*/,
                                Quantities& /*out*/) const {
    return absl::OkStatus();
  }
};

class Coder : public Method {
 public:
  const Coder* coder() const final { return this; }

  // InvalidArgument if the method cannot code this text.
  virtual absl::Status Encode(std::string_view text, Encoding& out) const = 0;

  // Restores `size` bytes into `text`, which starts empty. Given bad bits it
  // returns DataLoss or leaves `in` failed, stops soon, and keeps what it had
  // restored. It takes memory in proportion to `size` and to `in`.
  virtual absl::Status Decode(BitReader& in, uint32_t size,
                              std::string& text) const = 0;

  // What Decode gives back for `text`. Only a lossy coder changes it.
  virtual std::string Restored(std::string_view text) const {
    return std::string(text);
  }
};

// What a method is made from.
struct Settings {
  std::vector<uint32_t> numbers;  // Those in its name, within their ranges.
  int threads = 1;
};

using MethodPtr = std::unique_ptr<const Method>;

// A method that only measures, by calling `describe`.
using Describer = absl::Status(const Settings&, std::string_view text,
                               Quantities& out);
MethodPtr MakeMeasure(Describer* describe, const Settings& settings);

// `bytes` with backslashes, controls and bytes above ASCII escaped as in C.
std::string Printable(std::string_view bytes);

}  // namespace tally::lab
