// --glob, --newer-than and --older-than.

#pragma once

#include <string>
#include <vector>

#include "lib/include/tally/reader.h"
#include "lib/include/tally/selection.h"
#include "tools/tally/command.h"

namespace tally::cli {

class SelectionFlags {
 public:
  void Declare(Arguments& arguments);

  const MemberSelection& selection() const { return selection_; }

  // Warns if the flags leave no file in `subsets`, to which they were applied:
  // an answer of nothing would then say nothing of the text.
  void WarnIfEmpty(const ReaderSet& subsets) const;

 private:
  MemberSelection selection_;
  std::vector<std::string> globs_;
};

}  // namespace tally::cli
