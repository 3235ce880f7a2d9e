#include <CLI/App.hpp>
#include <string>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "tools/lab/command_line.h"
#include "tools/manual/description.h"

namespace tally::manual {
namespace {

// CLI11 follows a type's name with what it checks: "TEXT:{csv,svg}".
std::string ValueName(const CLI::Option& option) {
  if (option.get_expected_max() == 0) return "";
  const std::string type = option.get_type_name();
  if (const size_t set = type.find('{'); set != std::string::npos) {
    return absl::StrReplaceAll(type.substr(set),
                               {{"{", ""}, {"}", ""}, {",", "|"}});
  }
  const std::string name = type.substr(0, type.find(':'));
  return name.ends_with("INT") ? "N" : name;
}

Command DescribeSubcommand(const CLI::App& app) {
  Command command = {app.get_name(), app.get_description(), app.get_footer()};
  for (const CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr()) continue;
    if (option->get_positional()) {
      command.operands.push_back({.name = option->get_name(true),
                                  .help = option->get_description(),
                                  .required = option->get_required(),
                                  .repeats = option->get_allow_extra_args()});
    } else {
      command.flags.push_back(
          {absl::StrSplit(option->get_name(false, true), ','),
           option->get_description() +
               (option->get_required() ? " (required)" : ""),
           ValueName(*option)});
    }
  }
  return command;
}

}  // namespace

Program DescribeLab() {
  const CLI::App& app = lab::Definitions();
  Program program = {app.get_name(), app.get_footer()};
  for (const CLI::App* command : app.get_subcommands(nullptr)) {
    program.commands.push_back(DescribeSubcommand(*command));
  }
  return program;
}

}  // namespace tally::manual
