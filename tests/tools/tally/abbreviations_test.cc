// Every abbreviation of a flag that 1.0.0 accepts keeps its meaning.

#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "tools/tally/commands.h"
#include "tools/tally/parser.h"
#include "tools/tally/program.h"

namespace tally::test {
namespace {

// Besides --threads and --memory. Commas join the names of one flag. Never add
// to this: declare a new flag with Arguments::Later.
const std::map<std::string, std::string> kFlagsOfFirstRelease = {
    {"pack",
     "-C,--directory --exclude -T,--files-from --null --name --dereference "
     "--decompress --reproducible --parity -q,--quiet -v,--verbose "
     "-f,--force"},
    {"extract",
     "-C,--directory --strip-components -k,--keep-existing --max-size "
     "-p,--same-permissions,--preserve-permissions --no-same-permissions "
     "--same-owner --no-same-owner --numeric-owner --no-xattrs --set-id "
     "--devices --at -q,--quiet -v,--verbose"},
    {"list", "-l,--long -0,--null --json --at"},
    {"cat", "--at"},
    {"mount", "--foreground --at"},
    {"grep",
     "-G,--basic-regexp -E,--extended-regexp -F,--fixed-strings "
     "-P,--perl-regexp -e,--regexp -f,--file -i,-y,--ignore-case "
     "--no-ignore-case -w,--word-regexp -x,--line-regexp -v,--invert-match "
     "-m,--max-count --binary-files -a,--text -I -U,--binary -c,--count "
     "-l,--files-with-matches -L,--files-without-match -q,--quiet,--silent "
     "-s,--no-messages -o,--only-matching -n,--line-number -b,--byte-offset "
     "-H,--with-filename -h,--no-filename -Z,--null --color,--colour --json "
     "--sort --line-buffered -A,--after-context -B,--before-context "
     "-C,--context --group-separator --no-group-separator --include "
     "--exclude --exclude-from --exclude-dir "
     "-r,-R,--recursive,--dereference-recursive "
     "-d,-D,--directories,--devices --explain --way --at"},
    {"count", "-f,--file --hex --wildcard --by-member --json --at"},
    {"next", "--length --until -n,--number --json --at"},
    {"top", "--length -n,--number --json --at"},
    {"get", "--key-mark --value-mark --json --at"},
    {"classify", "--order --json --at"},
    {"add",
     "-C,--directory --exclude -T,--files-from --null --name --dereference "
     "--decompress --reproducible --parity -q,--quiet -v,--verbose "
     "--checksum"},
    {"remove", "--parity -q,--quiet -v,--verbose"},
    {"merge",
     "--prefix --on-conflict --fast -f,--force --parity -q,--quiet "
     "-v,--verbose"},
    {"compact", "--parity -q,--quiet -v,--verbose"},
    {"import", "--parity -q,--quiet -v,--verbose"},
    {"export", "-f,--force --at -q,--quiet -v,--verbose"},
    {"log", "--json --at"},
    {"info", "--json --at"},
    {"verify", "--json --at -q,--quiet -v,--verbose"},
    {"repair", "--salvage --parity -q,--quiet -v,--verbose"},
};

// A command's flags on a real parser, with handlers that note which one ran.
class FlagSpy final : public cli::Arguments {
 public:
  explicit FlagSpy(const cli::CommandInfo& command)
      : parser_(cli::Parser::Create(command)) {}

  void Switch(const char* names, const char* help,
              std::function<void()>) override {
    parser_->Switch(names, help, [this, names] { heard_ = names; });
  }
  void Option(const char* names, const char* value_name, const char* help,
              Handler) override {
    parser_->Option(names, value_name, help, Noting(names));
  }
  void OptionalValue(const char* names, const char* value_name,
                     const char* implied, const char* help, Handler) override {
    parser_->OptionalValue(names, value_name, implied, help, Noting(names));
  }
  void Later(const char* names) override { parser_->Later(names); }
  void DigitsMean(const char*) override {}
  void Operand(const char*, const char*, std::string&) override {}
  void Operands(const char*, const char*, Need,
                std::vector<std::string>&) override {}

  // The names of the flag that `typed` stands for, or else the complaint.
  std::vector<std::string> Meaning(const std::string& typed) {
    parser_->Operands("REST", "", Need::kOptional, operands_);
    const auto parsed = parser_->Parse(std::vector<std::string>{typed, "x"});
    if (!parsed.ok()) return {std::string(parsed.status().message())};
    return absl::StrSplit(heard_, ',');
  }

 private:
  Handler Noting(const char* names) {
    return [this, names](const std::string&) {
      heard_ = names;
      return absl::OkStatus();
    };
  }

  const std::unique_ptr<cli::Parser> parser_;
  std::vector<std::string> operands_;
  std::string heard_;
};

// What 1.0.0 accepts of `flags`, and a full name for each.
std::map<std::string, std::string> AcceptedSpellings(const std::string& flags) {
  std::map<std::string, std::string> accepted;
  std::map<std::string, std::map<std::string, std::string>> begun;
  for (const absl::string_view flag : absl::StrSplit(flags, ' ')) {
    const std::vector<std::string> names = absl::StrSplit(flag, ',');
    for (const std::string& name : names) {
      accepted[name] = name;
      for (size_t size = 3; size < name.size(); ++size) {
        begun[name.substr(0, size)][names[0]] = name;
      }
    }
  }
  for (const auto& [prefix, meanings] : begun) {
    if (meanings.size() == 1)
      accepted.emplace(prefix, meanings.begin()->second);
  }
  return accepted;
}

TEST(Abbreviations, OfTheFirstReleaseKeepTheirMeaning) {
  const std::vector<cli::CommandInfo> commands = cli::AllCommands();
  for (const auto& [name, flags] : kFlagsOfFirstRelease) {
    const auto command = std::ranges::find(
        commands, name,
        [](const cli::CommandInfo& info) { return std::string(info.name); });
    ASSERT_NE(command, commands.end()) << name;
    for (const auto& [typed, meant] :
         AcceptedSpellings(flags + " --threads --memory")) {
      FlagSpy spy(*command);
      cli::DescribeCommand(*command, spy);
      EXPECT_THAT(spy.Meaning(typed), testing::Contains(meant))
          << name << " " << typed;
    }
  }
}

TEST(Abbreviations, MeanALaterFlagOnlyIfNoEarlierOneFits) {
  const auto meaning = [](const char* typed) {
    FlagSpy spy({.name = "example"});
    for (const char* name : {"--exclude", "--exclude-from", "--exclude-vcs"}) {
      spy.Switch(name, "", nullptr);
    }
    spy.Later("--exclude-from,--exclude-vcs");
    return spy.Meaning(typed)[0];
  };
  EXPECT_EQ(meaning("--excl"), "--exclude");
  EXPECT_EQ(meaning("--exclude-f"), "--exclude-from");
  EXPECT_THAT(meaning("--exclude-"), testing::HasSubstr("ambiguous"));
}

}  // namespace
}  // namespace tally::test
