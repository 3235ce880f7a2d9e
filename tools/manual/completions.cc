#include "tools/manual/completions.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace tally::manual {
namespace {

using Words = std::vector<std::string>;

// What to offer for a value of this name. Every template has a function
// _tally_KIND for each kind.
std::string KindOf(const std::string& value_name) {
  // "add|list" gives "choice,add,list": a kind, and its function's arguments.
  if (value_name.find('|') != std::string::npos) {
    return "choice," + absl::StrReplaceAll(value_name, {{"|", ","}});
  }
  if (value_name == "ARCHIVE") return "archive";
  if (value_name == "MEMBER") return "member";
  if (value_name == "DIR") return "directory";
  if (Mentions("FILE OUT PATH", value_name)) return "file";
  return "text";
}

// The call that offers a flag's values.
std::string OfferFor(const Flag& flag) {
  if (flag.choices.empty()) return "_tally_" + KindOf(flag.value_name);
  return "_tally_choice " + absl::StrJoin(flag.choices, " ");
}

Words OperandNames(const Command& command) {
  Words names;
  for (const Operand& operand : command.operands) {
    for (const absl::string_view name : absl::StrSplit(operand.name, ' ')) {
      names.emplace_back(name);
    }
  }
  return names;
}

bool LastRepeats(const Command& command) {
  return !command.operands.empty() && command.operands.back().repeats;
}

// The last kind stands for all further operands.
std::string OperandKinds(const Command& command) {
  Words kinds = OperandNames(command);
  std::ranges::transform(kinds, kinds.begin(), KindOf);
  if (!LastRepeats(command)) kinds.emplace_back("text");
  return absl::StrJoin(kinds, " ");
}

// As grep's -e takes the place of PATTERN.
bool ReplacesFirstOperand(const Flag& flag, const Command& command) {
  if (command.operands.empty()) return false;
  const Operand& first = command.operands.front();
  return first.name.find(' ') != std::string::npos &&
         Mentions(first.help, flag.names.front());
}

std::string ReplacersOfFirstOperand(const Command& command) {
  Words names;
  for (const Flag& flag : command.flags) {
    if (!ReplacesFirstOperand(flag, command)) continue;
    names.insert(names.end(), flag.names.begin(), flag.names.end());
  }
  return absl::StrJoin(names, " ");
}

// A menu has room for one sentence.
std::string Hint(const std::string& help) {
  return Phrase(help.substr(0, help.find(". ")));
}

bool IsLong(const std::string& name) { return name.starts_with("--"); }

std::string ZshQuoted(const std::string& text) {
  return "'" + absl::StrReplaceAll(text, {{"'", "'\\''"}}) + "'";
}

// One of the specifications that _arguments takes.
std::string ZshFlag(const std::string& name, const Flag& flag,
                    const Command& command) {
  const std::string hint = absl::StrReplaceAll(
      Hint(flag.help), {{"\\", "\\\\"}, {"]", "\\]"}, {":", "\\:"}});
  const std::string start =
      (ReplacesFirstOperand(flag, command) ? "(1)*" : "*") + name;
  if (flag.value_name.empty()) return absl::StrCat(start, "[", hint, "]");
  const char* const joint = flag.value_is_optional ? "=-"
                            : IsLong(name)         ? "="
                                                   : "+";
  return absl::StrCat(start, joint, "[", hint, "]",
                      flag.value_is_optional ? "::" : ":", flag.value_name,
                      ": ", OfferFor(flag));
}

std::string ZshCase(const Command& command) {
  std::string text = absl::StrCat("    ", command.name, ") specs=(\n");
  for (const Flag& flag : command.flags) {
    for (const std::string& name : flag.names) {
      absl::StrAppend(&text, "      ", ZshQuoted(ZshFlag(name, flag, command)),
                      "\n");
    }
  }
  const Words names = OperandNames(command);
  for (size_t place = 1; place <= names.size(); ++place) {
    const std::string& name = names[place - 1];
    const bool repeats = place == names.size() && LastRepeats(command);
    absl::StrAppend(&text, "      '", repeats ? "*" : absl::StrCat(place), ":",
                    name, ": _tally_",
                    absl::StrReplaceAll(KindOf(name), {{",", " "}}), "'\n");
  }
  return text + "    ) ;;\n";
}

std::string FishQuoted(const std::string& text) {
  return "'" + absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"'", "\\'"}}) + "'";
}

std::string FishFlag(const Flag& flag, const Command& command) {
  std::string text = "complete -c tally -n '_tally_runs " + command.name + "'";
  for (const std::string& name : flag.names) {
    text += IsLong(name) ? " -l " + name.substr(2) : " -s " + name.substr(1);
  }
  if (!flag.value_name.empty()) {
    absl::StrAppend(&text, flag.value_is_optional ? " -f" : " -x", " -a '(",
                    OfferFor(flag), ")'");
  }
  return absl::StrCat(text, " -d ", FishQuoted(Hint(flag.help)), "\n");
}

// The flags as fish's argparse takes them.
std::string FishSpecs(const Command& command) {
  Words specs;
  for (const Flag& flag : command.flags) {
    const char* const value = flag.value_is_optional    ? "=?"
                              : flag.value_name.empty() ? ""
                                                        : "=";
    for (const std::string& name : flag.names) {
      specs.push_back(FishQuoted(name.substr(IsLong(name) ? 2 : 1) + value));
    }
  }
  return absl::StrJoin(specs, " ");
}

}  // namespace

Fillings BashCompletion(const Program& program) {
  Words names;
  std::string cases;
  for (const Command& command : program.commands) {
    names.push_back(command.name);
    absl::StrAppend(&cases, "    ", command.name, ")\n      flags=(\n");
    for (const Flag& flag : command.flags) {
      const std::string offer = flag.value_name.empty() ? "" : OfferFor(flag);
      for (const std::string& name : flag.names) {
        absl::StrAppend(&cases, "        [", name,
                        flag.value_is_optional ? "=" : "", "]='", offer, "'\n");
      }
    }
    absl::StrAppend(&cases, "      )\n      kinds=(", OperandKinds(command),
                    ")\n      replacers='", ReplacersOfFirstOperand(command),
                    "'\n      ;;\n");
  }
  return {{"@COMMANDS@", absl::StrJoin(names, " ")}, {"@CASES@\n", cases}};
}

Fillings ZshCompletion(const Program& program) {
  std::string commands;
  std::string cases;
  for (const Command& command : program.commands) {
    absl::StrAppend(&commands, "    ",
                    ZshQuoted(command.name + ":" + Hint(command.summary)),
                    "\n");
    cases += ZshCase(command);
  }
  return {{"@COMMANDS@\n", commands}, {"@CASES@\n", cases}};
}

Fillings FishCompletion(const Program& program) {
  Words names;
  std::string rules;
  for (const Command& command : program.commands) {
    const std::string& name = command.name;
    names.push_back(name);
    absl::StrAppend(&rules, "\ncomplete -c tally -n '_tally_runs \"\"' -a ",
                    name, " -d ", FishQuoted(Hint(command.summary)),
                    "\nset -g _tally_flags_of_", name, " ", FishSpecs(command),
                    "\nset -g _tally_kinds_of_", name, " ",
                    OperandKinds(command), "\nset -g _tally_replacers_of_",
                    name, " ", ReplacersOfFirstOperand(command), "\n");
    for (const Flag& flag : command.flags) rules += FishFlag(flag, command);
  }
  return {{"@COMMANDS@", absl::StrJoin(names, " ")}, {"@RULES@\n", rules}};
}

}  // namespace tally::manual
