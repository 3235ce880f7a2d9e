// An adaptive variable-length code of order n (Trincă §2): a byte's codeword
// depends on the n bytes before it, or on all of them near the start.

#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "tools/papers/core/coder.h"
#include "tools/papers/core/prefix_code.h"

namespace tally::lab {

class AdaptiveCode final : public Coder {
 public:
  // Each line is CONTEXT, a tab, one byte, a tab and a codeword of 0s and 1s.
  // The order is the longest context's length. InvalidArgument unless each
  // context has a prefix code, which by Theorem 4 makes the whole decodable.
  static absl::StatusOr<std::unique_ptr<AdaptiveCode>> Parse(
      std::string_view table);

  absl::Status Encode(std::string_view text, Encoding& out) const override;
  // Also stops where `in` ends between two codewords.
  absl::Status Decode(BitReader& in, uint32_t size,
                      std::string& text) const override;

 private:
  struct ContextCode {
    CodeTable table;
    CodeTree tree;
  };

  absl::Status AddLine(std::string_view line);
  // Null if the table has no such context.
  const ContextCode* CodeAfter(std::string_view history) const;

  size_t order_ = 0;
  std::map<std::string, ContextCode, std::less<>> codes_;
};

}  // namespace tally::lab
