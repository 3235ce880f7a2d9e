#include "tools/tally/parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <map>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

// CLI11 gives meaning to values such as "", "-x" and "[a,b]", which are
// ordinary patterns and names here. So each value passes through it behind this
// mark.
constexpr char kValueMark = '_';

absl::Status Misuse(const auto&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

class Cli11Parser final : public Parser {
 public:
  explicit Cli11Parser(const CommandInfo& command)
      : command_(command), app_("", absl::StrCat("tally ", command.name)) {
    app_.set_help_flag();  // grep has its own use for -h.
  }

  void Switch(const char* names, const char* help,
              std::function<void()> handle) override {
    CLI::Option* const option = app_.add_flag_function(
        names, [handle = std::move(handle)](int64_t) { handle(); }, help);
    Register(option->trigger_on_parse(), {});
  }

  void Option(const char* names, const char* value_name, const char* help,
              Handler handle) override {
    Register(AddValued(names, value_name, help, std::move(handle)),
             {.takes_value = true});
  }

  void OptionalValue(const char* names, const char* value_name,
                     const char* implied, const char* help,
                     Handler handle) override {
    Register(AddValued(names, value_name, help, std::move(handle)),
             {.takes_value = true, .implied = implied});
  }

  void Later(const char* names) override {
    for (const absl::string_view name : absl::StrSplit(names, ',')) {
      flags_.at(std::string(name)).is_later = true;
    }
  }

  void DigitsMean(const char* option) override { digits_option_ = option; }

  void Operand(const char* name, const char* help,
               std::string& value) override {
    app_.add_option_function<std::string>(
            name, [&value](const std::string& got) { value = got.substr(1); },
            help)
        ->required();
  }

  void Operands(const char* name, const char* help, Need need,
                std::vector<std::string>& values) override {
    app_.add_option_function<std::vector<std::string>>(
            name,
            [&values](const std::vector<std::string>& all) {
              for (const std::string& got : all)
                values.push_back(got.substr(1));
            },
            help)
        ->required(need == Need::kRequired);
  }

  absl::StatusOr<bool> Parse(std::span<const std::string> typed) override {
    rest_ = typed;
    RETURN_IF_ERROR(Normalise(typed.size()));
    if (wants_help_) return false;
    if (!operands_.empty()) tokens_.emplace_back("--");
    tokens_.insert(tokens_.end(), operands_.begin(), operands_.end());
    std::ranges::reverse(tokens_);
    try {
      app_.parse(tokens_);
    } catch (const CLI::ExtrasError&) {
      failure_.Update(Misuse("too many arguments"));
    } catch (const CLI::ParseError& error) {
      failure_.Update(Misuse(error.what()));
    }
    RETURN_IF_ERROR(failure_);
    return true;
  }

  std::span<const size_t> operand_words() const override {
    return operand_words_;
  }

  std::string Usage() const override {
    std::string usage =
        absl::StrCat("Usage: ", app_.get_name(), " [OPTION...]");
    for (const CLI::Option* operand : Select(&CLI::Option::get_positional)) {
      const std::string name =
          absl::StrCat(operand->get_name(true),
                       operand->get_allow_extra_args() ? "..." : "");
      usage += operand->get_required() ? " " + name : " [" + name + "]";
    }
    return usage;
  }

  std::string Help() const override {
    std::string help = absl::StrCat(Usage(), "\n", command_.summary, "\n\n");
    for (const CLI::Option* operand : Select(&CLI::Option::get_positional)) {
      help += HelpRow(operand->get_name(true), operand->get_description());
    }
    help += "\nOptions:\n";
    for (const CLI::Option* option : Select(&CLI::Option::nonpositional)) {
      help += HelpRow(Synopsis(*option), option->get_description());
    }
    return absl::StrCat(help, HelpRow("    --help", "Print this text."), "\n",
                        absl::StripTrailingAsciiWhitespace(command_.details),
                        "\n");
  }

 private:
  struct Flag {
    bool takes_value = false;
    const char* implied = nullptr;
    const CLI::Option* option = nullptr;
    bool is_later = false;
  };

  std::vector<const CLI::Option*> Select(bool (CLI::Option::*test)()
                                             const) const {
    return app_.get_options(
        [test](const CLI::Option* option) { return (option->*test)(); });
  }

  std::string Synopsis(const CLI::Option& option) const {
    std::string text = option.get_snames().empty() ? "    " : "";
    const char* separator = "";
    std::string name;
    for (const absl::string_view each :
         absl::StrSplit(option.get_name(false, true), ',')) {
      name = std::string(each);
      absl::StrAppend(&text, std::exchange(separator, ", "), name);
    }
    const Flag& flag = flags_.at(name);
    if (!flag.takes_value) return text;
    return flag.implied ? absl::StrCat(text, "[=", option.get_type_name(), "]")
                        : absl::StrCat(text, " ", option.get_type_name());
  }

  CLI::Option* AddValued(const char* names, const char* value_name,
                         const char* help, Handler handle) {
    const std::string_view all = names;
    const std::string shown(all.substr(all.rfind(',') + 1));
    return app_
        .add_option_function<std::string>(
            names,
            [this, shown, handle = std::move(handle)](const std::string& got) {
              if (failure_.ok()) failure_ = About(shown, handle(got.substr(1)));
            },
            help)
        ->type_name(value_name)
        ->trigger_on_parse();
  }

  void Register(const CLI::Option* option, Flag flag) {
    flag.option = option;
    for (const auto& name : option->get_snames()) flags_["-" + name] = flag;
    for (const auto& name : option->get_lnames()) flags_["--" + name] = flag;
  }

  // Spells what was typed, in any of getopt_long's ways, in the one way that
  // CLI11 cannot mistake: each flag in full, with its value after it.
  absl::Status Normalise(size_t words) {
    bool flags_ended = false;
    while (!rest_.empty()) {
      const std::string& word = TakeWord();
      if (flags_ended || word.size() < 2 || word[0] != '-') {
        operands_.push_back(kValueMark + word);
        operand_words_.push_back(words - rest_.size() - 1);
      } else if (word == "--") {
        flags_ended = true;
      } else if (word == "--help" || (word == "-h" && !flags_.contains(word))) {
        wants_help_ = true;
      } else {
        RETURN_IF_ERROR(word[1] == '-' ? TakeLong(word) : TakeShorts(word));
      }
    }
    return absl::OkStatus();
  }

  const std::string& TakeWord() {
    return std::exchange(rest_, rest_.subspan(1)).front();
  }

  absl::Status TakeFlag(const std::string& name,
                        std::optional<std::string> value) {
    const Flag& flag = flags_.at(name);
    tokens_.push_back(name);
    if (!flag.takes_value) {
      return value ? Misuse("option '", name, "' doesn't allow an argument")
                   : absl::OkStatus();
    }
    if (!value && flag.implied) value = flag.implied;
    if (!value && rest_.empty()) {
      return Misuse("option '", name, "' requires an argument");
    }
    tokens_.push_back(kValueMark + (value ? *value : TakeWord()));
    return absl::OkStatus();
  }

  // The flag that `name` is, or that it alone begins.
  absl::StatusOr<std::string> Complete(const std::string& name) const {
    if (flags_.contains(name)) return name;
    for (const bool later : {false, true}) {
      const std::string* found = nullptr;
      for (const auto& [each, flag] : flags_) {
        if (flag.is_later != later || !each.starts_with(name)) continue;
        if (found == nullptr) found = &each;
        if (flag.option != flags_.at(*found).option) {
          return Misuse("option '", name, "' is ambiguous: ", *found, " or ",
                        each);
        }
      }
      if (found != nullptr) return *found;
    }
    std::vector<std::string> known;
    known.reserve(flags_.size());
    for (const auto& [each, flag] : flags_) known.push_back(each);
    return Misuse("unrecognized option '", name, "'", DidYouMean(name, known));
  }

  absl::Status TakeLong(const std::string& word) {
    const size_t equals = word.find('=');
    ASSIGN_OR_RETURN(const std::string name, Complete(word.substr(0, equals)));
    if (equals == std::string::npos) return TakeFlag(name, std::nullopt);
    return TakeFlag(name, word.substr(equals + 1));
  }

  absl::Status TakeShorts(const std::string& word) {
    for (size_t at = 1; at < word.size();) {
      const size_t digits =
          std::min(word.find_first_not_of("0123456789", at), word.size()) - at;
      if (digits > 0 && digits_option_) {
        RETURN_IF_ERROR(TakeFlag(digits_option_, word.substr(at, digits)));
        at += digits;
        continue;
      }
      const std::string name = {'-', word[at++]};
      const auto flag = flags_.find(name);
      if (flag == flags_.end() || name == "--") {
        return Misuse("invalid option -- '", name.substr(1), "'");
      }
      if (flag->second.takes_value && at < word.size()) {
        return TakeFlag(name, word.substr(at));
      }
      RETURN_IF_ERROR(TakeFlag(name, std::nullopt));
    }
    return absl::OkStatus();
  }

  const CommandInfo command_;
  CLI::App app_;
  std::map<std::string, Flag> flags_;
  const char* digits_option_ = nullptr;

  std::span<const std::string> rest_;
  std::vector<std::string> tokens_;
  std::vector<std::string> operands_;
  std::vector<size_t> operand_words_;
  bool wants_help_ = false;
  absl::Status failure_;
};

}  // namespace

std::unique_ptr<Parser> Parser::Create(const CommandInfo& command) {
  return std::make_unique<Cli11Parser>(command);
}

}  // namespace tally::cli
