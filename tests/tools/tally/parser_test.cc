#include "tools/tally/parser.h"

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"

namespace tally::test {
namespace {

// What a grep-like command makes of `typed`: its flags, then its operands.
std::string Parsed(const std::vector<std::string>& typed) {
  std::string heard;
  const auto hear = [&heard](const std::string& name) {
    return [&heard, name](const std::string& value) {
      heard += name + "<" + value + ">";
      return absl::OkStatus();
    };
  };
  const auto parser = cli::Parser::Create({.name = "example"});
  parser->Switch("-n,--number", "", [&heard] { heard += "n"; });
  parser->Option("-e,--regexp", "TEXT", "", hear("e"));
  parser->Option("--context", "N", "", hear("context"));
  parser->OptionalValue("--color", "WHEN", "auto", "", hear("color"));
  parser->DigitsMean("--context");
  std::vector<std::string> operands;
  parser->Operands("REST", "", cli::Arguments::Need::kOptional, operands);
  const absl::StatusOr<bool> run = parser->Parse(typed);
  if (!run.ok()) return std::string(run.status().message());
  for (const std::string& operand : operands) heard += "(" + operand + ")";
  return *run ? heard : "help";
}

TEST(Parser, TakesValuesAndOperandsAsTheyAreTyped) {
  for (const std::string text :
       {"", "-", "--", "-n", "-5", "--reg", "--reg=", "--help", "=", "[a,b]",
        "[[aa]]", "{}", "%%", "++", "'a'", "a b"}) {
    const std::string value = "e<" + text + ">";
    EXPECT_EQ(Parsed({"-e", text, "x"}), value + "(x)");
    EXPECT_EQ(Parsed({"--reg", text, "x"}), value + "(x)");
    EXPECT_EQ(Parsed({"--regexp=" + text, "x"}), value + "(x)");
    EXPECT_EQ(Parsed({"x", "--", text, text}),
              absl::StrCat("(x)(", text, ")(", text, ")"));
    if (text.empty()) continue;
    EXPECT_EQ(Parsed({"-ne" + text, "x"}), "n" + value + "(x)");
  }
}

TEST(Parser, RunsHandlersInTheOrderTyped) {
  EXPECT_EQ(Parsed({"", "-ea", "-", "-nn", "--color", "x", "--col=no", "-eb"}),
            "e<a>nncolor<auto>color<no>e<b>()(-)(x)");
}

TEST(Parser, ReadsDigitsInARowAsOneNumber) {
  EXPECT_EQ(Parsed({"-112", "-3", "-n45n6"}),
            "context<112>context<3>ncontext<45>ncontext<6>");
}

TEST(Parser, NamesTheMistake) {
  EXPECT_EQ(Parsed({"-ne"}), "option '-e' requires an argument");
  EXPECT_EQ(Parsed({"--reg"}), "option '--regexp' requires an argument");
  EXPECT_EQ(Parsed({"--num="}), "option '--number' doesn't allow an argument");
  EXPECT_EQ(Parsed({"--co"}),
            "option '--co' is ambiguous: --color or --context");
  EXPECT_EQ(Parsed({"---"}), "unrecognized option '---'");
  EXPECT_EQ(Parsed({"-n!"}), "invalid option -- '!'");
  EXPECT_EQ(Parsed({"-nh"}), "invalid option -- 'h'");
  EXPECT_EQ(Parsed({"-n-", "x"}), "invalid option -- '-'");
  EXPECT_EQ(Parsed({"-n", "-h"}), "help");
}

}  // namespace
}  // namespace tally::test
