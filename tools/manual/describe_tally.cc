#include <functional>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "tools/manual/description.h"
#include "tools/manual/text.h"
#include "tools/tally/choice.h"
#include "tools/tally/commands.h"
#include "tools/tally/program.h"

namespace tally::manual {
namespace {

class Recorder final : public cli::Arguments {
 public:
  explicit Recorder(Command& command) : command_(command) {}

  void Switch(const char* names, const char* help,
              std::function<void()>) override {
    command_.flags.push_back({absl::StrSplit(names, ','), help});
  }

  void Option(const char* names, const char* value_name, const char* help,
              Handler handle) override {
    Flag flag = {absl::StrSplit(names, ','), help, value_name};
    if (const auto* choice = handle.target<cli::Choice>()) {
      // Synonyms that the help leaves out are accepted, but not offered.
      for (const std::string& word : choice->words) {
        if (Mentions(flag.value_name + " " + help, word)) {
          flag.choices.push_back(word);
        }
      }
    }
    command_.flags.push_back(std::move(flag));
  }

  void OptionalValue(const char* names, const char* value_name, const char*,
                     const char* help, Handler handle) override {
    Option(names, value_name, help, std::move(handle));
    command_.flags.back().value_is_optional = true;
  }

  void Later(const char*) override {}
  void DigitsMean(const char*) override {}  // The option's help says so.

  void Operand(const char* name, const char* help, std::string&) override {
    command_.operands.push_back({name, help});
  }

  void Operands(const char* name, const char* help, Need need,
                std::vector<std::string>&) override {
    command_.operands.push_back({.name = name,
                                 .help = help,
                                 .required = need == Need::kRequired,
                                 .repeats = true});
  }

 private:
  Command& command_;
};

}  // namespace

Program DescribeTally() {
  Program program = {"tally", cli::Overview()};
  for (const cli::CommandInfo& info : cli::AllCommands()) {
    Command command = {info.name, info.summary, info.details};
    Recorder recorder(command);
    cli::DescribeCommand(info, recorder);
    command.flags.push_back({{"--help"}, "Print a summary of the arguments."});
    program.commands.push_back(std::move(command));
  }
  return program;
}

}  // namespace tally::manual
