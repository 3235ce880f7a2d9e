// grep's command line.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "lib/include/tally/print.h"
#include "lib/include/tally/search.h"
#include "tools/tally/command.h"
#include "tools/tally/time_flags.h"

namespace tally::cli {

struct GrepRequest {
  SearchRequest search;  // Neither has its callbacks yet.
  PrintOptions print;
  std::vector<std::string> archives;
  std::vector<std::string> warnings;  // Of flags that do not do what was meant.

  std::optional<absl::Duration> histogram;  // Its period.
  bool explain = false;
  bool line_buffered = false;
  bool no_messages = false;
  // No line can be selected, and grep would exit 1 without opening a file.
  bool futile = false;
};

class GrepFlags {
 public:
  void Declare(Arguments& arguments);

  // Settles the flags that bear on each other, as GNU grep does. Call it once.
  absl::StatusOr<GrepRequest> Finish();

  bool pattern_is_operand() const { return !has_patterns_; }

 private:
  enum class Order { kNone, kPath, kVersion, kTime };

  void DeclarePatterns(Arguments& arguments);
  void DeclareSelection(Arguments& arguments);
  void DeclareOutput(Arguments& arguments);
  void DeclareContext(Arguments& arguments);
  void DeclareMembers(Arguments& arguments);
  void DeclarePlanning(Arguments& arguments);

  absl::Status AddPatternFile(const std::string& path);
  absl::Status AddExclusionFile(const std::string& path);
  using AddGlob = bool (MemberFilter::*)(std::string);
  void AddToFilter(const char* flag, AddGlob add, const std::string& glob);
  absl::Status SettleOperands();
  absl::Status SettleReport();
  void SettleContext();
  bool IsFutile() const;

  GrepRequest request_;
  std::vector<std::string> operands_;
  bool has_patterns_ = false;  // From -e or -f.
  std::optional<Syntax> syntax_;
  bool syntaxes_conflict_ = false;

  bool quiet_ = false;
  bool count_ = false;
  std::optional<Report> listing_;
  bool color_ = false;
  Order order_ = Order::kNone;
  TimeFlags times_;

  std::optional<uint64_t> before_;
  std::optional<uint64_t> after_;
  std::optional<uint64_t> context_;
  std::optional<std::string> group_separator_ = "--";
};

}  // namespace tally::cli
