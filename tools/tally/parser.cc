// CLI11 decides which words are flags, which are their values, and which are
// left as operands. It lacks three things of getopt_long's, which are added
// here: abbreviations, -NUM, and values that are taken as they are typed.

#include "tools/tally/parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "tools/tally/status.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

absl::Status Misuse(const auto&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

// To CLI11, "--name=" has no value, and "[[aa]]" is an escape. So a word goes
// in with a tag at its end, unless its end may be a flag's name. The tag is a
// NUL, which no argument can hold, and the word's index.
std::string Tagged(const std::string& word, size_t index) {
  const bool may_end_in_name =
      word.starts_with("--")
          ? word.find('=') == std::string::npos
          : word.starts_with('-') && absl::ascii_isalnum(word.back());
  return may_end_in_name ? word : word + '\0' + std::to_string(index);
}

bool HasTag(const std::string& text) {
  return text.find('\0') != std::string::npos;
}

std::string Untagged(const std::string& text) {
  return text.substr(0, text.find('\0'));
}

// As --passphrase, for --passphrase-file. Its value would be taken for a file's
// name, and shown in the failure to open that.
bool SeemsToTakeSecret(const std::string& abbreviation,
                       const std::string& name) {
  return (name.ends_with("-key-file") || name.ends_with("-passphrase-file")) &&
         abbreviation.size() <= name.rfind("file");
}

class Cli11Parser final : public Parser {
 public:
  explicit Cli11Parser(const CommandInfo& command) : command_(command) {
    app_.set_help_flag();  // grep has its own use for -h.
    app_.allow_extras();
  }

  void Switch(const char* names, const char* help,
              std::function<void()> handle) override {
    Option(names, nullptr, help,
           [handle = std::move(handle)](const std::string&) {
             handle();
             return absl::OkStatus();
           });
  }

  void Option(const char* names, const char* value_name, const char* help,
              Handler handle) override {
    OptionalValue(names, value_name, nullptr, help, std::move(handle));
  }

  void OptionalValue(const char* names, const char* value_name,
                     const char* implied, const char* help,
                     Handler handle) override {
    const Flag& flag =
        flags_.emplace_back(Flag{absl::StrSplit(names, ','), value_name,
                                 implied, help, std::move(handle)});
    for (const std::string& name : flag.names) by_name_[name] = &flag;
    Register(names, flag);
  }

  void Later(const char* names) override {
    for (const absl::string_view name : absl::StrSplit(names, ',')) {
      later_.emplace(name);
    }
  }

  // As in GNU grep, each digit is a flag, and those in a row make one number.
  void DigitsMean(const char* option) override {
    for (char digit = '0'; digit <= '9'; ++digit) {
      AddOption({'-', digit}, 0, [=, this](const std::string&) {
        if (digits_word_ != unread_.size()) {
          uses_.push_back({by_name_.at(option), ""});
        }
        uses_.back().value->push_back(digit);
        digits_word_ = unread_.size();
      });
    }
  }

  void Operand(const char* name, const char* help,
               std::string& value) override {
    slots_.push_back({name, help, Need::kRequired, &value, nullptr});
  }

  void Operands(const char* name, const char* help, Need need,
                std::vector<std::string>& values) override {
    slots_.push_back({name, help, need, nullptr, &values});
  }

  absl::StatusOr<bool> Parse(std::span<const std::string> typed) override {
    for (size_t i = typed.size(); i-- > 0;) {
      RegisterAbbreviation(typed[i]);
      unread_.push_back(Tagged(typed[i], i));
    }
    try {
      app_.parse(unread_);
    } catch (const CLI::ArgumentMismatch&) {
      const std::string& last = typed.back();
      return Misuse("option '",
                    last.starts_with("--") ? Complete(last).value_or(last)
                                           : std::string{'-', last.back()},
                    "' requires an argument");
    } catch (const CLI::ParseError& error) {
      return Misuse(error.what());
    }
    RETURN_IF_ERROR(FindOperands(typed));
    if (wants_help_) return false;
    for (const Use& use : uses_) RETURN_IF_ERROR(Handle(use));
    RETURN_IF_ERROR(FillOperands(typed));
    return true;
  }

  std::span<const size_t> operand_words() const override {
    return operand_words_;
  }

  std::string Usage() const override {
    std::string usage =
        absl::StrCat("Usage: tally ", command_.name, " [OPTION...]");
    for (const OperandSlot& slot : slots_) {
      const std::string name = absl::StrCat(slot.name, slot.many ? "..." : "");
      usage += slot.need == Need::kRequired ? " " + name : " [" + name + "]";
    }
    return usage;
  }

  std::string Help() const override {
    std::string help = absl::StrCat(Usage(), "\n", command_.summary, "\n\n");
    for (const OperandSlot& slot : slots_)
      help += HelpRow(slot.name, slot.help);
    help += "\nOptions:\n";
    for (const Flag& flag : flags_) help += HelpRow(Synopsis(flag), flag.help);
    return absl::StrCat(help, HelpRow("    --help", "Print this text."), "\n",
                        absl::StripTrailingAsciiWhitespace(command_.details),
                        "\n");
  }

 private:
  struct Flag {
    std::vector<std::string> names;
    const char* value_name;  // Null for a switch.
    const char* implied;     // Null unless the value is optional.
    std::string help;
    Handler handle;
  };

  // A flag as it was typed.
  struct Use {
    const Flag* flag;
    std::optional<std::string> value;
  };

  struct OperandSlot {
    const char* name;
    std::string help;
    Need need;
    std::string* one;  // One of these two is null.
    std::vector<std::string>* many;
  };

  static std::string Synopsis(const Flag& flag) {
    const std::string names =
        absl::StrCat(flag.names[0].starts_with("--") ? "    " : "",
                     absl::StrJoin(flag.names, ", "));
    if (flag.implied) return absl::StrCat(names, "[=", flag.value_name, "]");
    return flag.value_name ? absl::StrCat(names, " ", flag.value_name) : names;
  }

  // With `values` 0, the option takes a value only after "=".
  void AddOption(const std::string& names, int values,
                 std::function<void(const std::string&)> on_use) {
    CLI::callback_t callback =
        [on_use = std::move(on_use)](const CLI::results_t& got) {
          on_use(got.front());
          return true;
        };
    app_.add_option(names, std::move(callback))
        ->expected(values)
        ->trigger_on_parse();
  }

  void Register(const std::string& names, const Flag& flag) {
    const bool needs_value = flag.value_name && !flag.implied;
    AddOption(names, needs_value ? 1 : 0,
              [this, &flag, needs_value](const std::string& got) {
                uses_.push_back({&flag, std::nullopt});
                if (needs_value || HasTag(got))
                  uses_.back().value = Untagged(got);
                digits_word_.reset();
              });
  }

  // This does no harm if the word turns out to be a value or an operand.
  void RegisterAbbreviation(const std::string& word) {
    const std::string name = word.substr(0, word.find('='));
    if (name.size() <= 2 || !name.starts_with("--") || name == "--help" ||
        app_.get_option_no_throw(name) != nullptr) {
      return;
    }
    if (const auto full = Complete(name); full.ok()) {
      Register(name, *by_name_.at(*full));
    }
  }

  // The name that `name` is, or that it alone begins.
  absl::StatusOr<std::string> Complete(const std::string& name) const {
    if (by_name_.contains(name)) return name;
    for (const bool later : {false, true}) {
      const std::string* found = nullptr;
      for (const auto& [each, flag] : by_name_) {
        if (later_.contains(each) != later || !each.starts_with(name)) continue;
        if (found == nullptr) found = &each;
        if (flag != by_name_.at(*found)) {
          return Misuse("option '", name, "' is ambiguous: ", *found, " or ",
                        each);
        }
      }
      if (found == nullptr) continue;
      if (!SeemsToTakeSecret(name, *found)) return *found;
      return Misuse("option '", name, "' is refused, as a secret is never an ",
                    "argument; name its file with ", *found);
    }
    std::vector<std::string> known;
    known.reserve(by_name_.size());
    for (const auto& [each, flag] : by_name_) known.push_back(each);
    return Misuse("unrecognized option '", name, "'", DidYouMean(name, known));
  }

  // CLI11 leaves the operands, the flags that it does not know, and "--".
  absl::Status FindOperands(std::span<const std::string> typed) {
    const std::vector<std::string> left = app_.remaining();
    const auto end_of_flags = std::ranges::find(left, "--");
    for (const std::string& tagged : std::span(left.begin(), end_of_flags)) {
      const std::string word = Untagged(tagged);
      if (word.size() < 2 || word[0] != '-') {
        operand_words_.push_back(std::stoul(tagged.substr(word.size() + 1)));
      } else if ((word == "--help" || word == "-h") &&
                 std::ranges::find(typed, word) != typed.end()) {
        wants_help_ = true;
      } else if (word[1] != '-' || word == "--") {
        return Misuse("invalid option -- '", word.substr(1, 1), "'");
      } else {
        RETURN_IF_ERROR(Complete(word.substr(0, word.find('='))).status());
        return Misuse("unrecognized option '", word, "'");
      }
    }
    for (auto rest = left.end() - end_of_flags - 1; rest > 0; --rest) {
      operand_words_.push_back(typed.size() - rest);
    }
    return absl::OkStatus();
  }

  static absl::Status Handle(const Use& use) {
    const Flag& flag = *use.flag;
    const std::string& name = flag.names.back();
    if (use.value && !flag.value_name) {
      return Misuse("option '", name, "' doesn't allow an argument");
    }
    return About(
        name,
        flag.handle(use.value.value_or(flag.implied ? flag.implied : "")));
  }

  absl::Status FillOperands(std::span<const std::string> typed) {
    auto next = operand_words_.begin();
    const auto end = operand_words_.end();
    for (const OperandSlot& slot : slots_) {
      if (next == end && slot.need == Need::kRequired) {
        return Misuse(slot.name, " is required");
      }
      if (slot.one) *slot.one = typed[*next++];
      while (slot.many && next != end) slot.many->push_back(typed[*next++]);
    }
    return next == end ? absl::OkStatus() : Misuse("too many arguments");
  }

  const CommandInfo command_;
  CLI::App app_;
  std::deque<Flag> flags_;  // They stay in place as more are added.
  std::map<std::string, const Flag*> by_name_;
  std::set<std::string> later_;
  std::vector<OperandSlot> slots_;

  // CLI11 takes each word from the back of this, so its size tells them apart.
  std::vector<std::string> unread_;
  std::optional<size_t> digits_word_;  // That size, if a digit was last.
  std::vector<Use> uses_;
  std::vector<size_t> operand_words_;
  bool wants_help_ = false;
};

}  // namespace

std::unique_ptr<Parser> Parser::Create(const CommandInfo& command) {
  return std::make_unique<Cli11Parser>(command);
}

}  // namespace tally::cli
