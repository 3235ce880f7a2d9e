// The two-pass coders of order 0 that several papers share. Each has the byte
// counts for its header.

#pragma once

#include <string>
#include <string_view>

#include "tools/papers/core/coder.h"
#include "tools/papers/core/counts.h"
#include "tools/papers/core/prefix_code.h"

namespace tally::lab {

// Writes the header, and leaves the data to a subclass.
class StaticCoder : public Coder {
 public:
  absl::Status Encode(std::string_view text, Encoding& out) const final;
  absl::Status Decode(BitReader& in, uint32_t size,
                      std::string& text) const final;

  // Empty unless each byte has a codeword.
  virtual CodeTable CodeFor(const Histogram& /*counts*/) const { return {}; }

  virtual absl::Status EncodeData(std::string_view text,
                                  const Histogram& counts,
                                  Encoding& out) const = 0;
  // The counts add up to `size`.
  virtual absl::Status DecodeData(BitReader& in, const Histogram& counts,
                                  uint32_t size, std::string& text) const = 0;
};

using StaticCoderPtr = std::unique_ptr<const StaticCoder>;

// `make_code` gives a prefix code for the bytes that occur.
StaticCoderPtr MakePrefixCoder(CodeTable (*make_code)(const Histogram&));

StaticCoderPtr MakeStaticArithmeticCoder();

}  // namespace tally::lab
