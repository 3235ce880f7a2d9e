#include "tools/manual/man_pages.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace tally::manual {
namespace {

// Typesetting would turn these into characters that cannot be pasted.
std::string Roff(const std::string& text) {
  return absl::StrReplaceAll(text, {{"\\", "\\e"},
                                    {"-", "\\-"},
                                    {"'", "\\(aq"},
                                    {"\"", "\\(dq"},
                                    {"`", "\\(ga"},
                                    {"^", "\\(ha"},
                                    {"~", "\\(ti"}});
}

std::string Bold(const std::string& text) {
  return "\\fB" + Roff(text) + "\\fR";
}

std::string Italic(const std::string& text) {
  return "\\fI" + Roff(text) + "\\fR";
}

// A line that begins with a full stop would be a request.
std::string TextLine(const std::string& roff) {
  return (roff.starts_with('.') ? "\\&" : "") + roff + "\n";
}

std::string Styled(const std::string& word, const Command& command) {
  if (word.size() > 1 && word[0] == '-') return Bold(word);
  const bool is_value =
      std::ranges::any_of(
          command.operands,
          [&](const Operand& each) { return Mentions(each.name, word); }) ||
      std::ranges::find(command.flags, word, &Flag::value_name) !=
          command.flags.end();
  return is_value ? Italic(word) : Roff(word);
}

// One line, with flags in bold and the names of values in italics.
std::string Prose(const std::string& text, const Command& command) {
  const auto in_word = [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '_';
  };
  std::string roff;
  for (auto at = text.begin(); at != text.end();) {
    const auto end = std::find_if_not(at, text.end(), in_word);
    roff += at == end ? Roff({*at}) : Styled({at, end}, command);
    at = std::max(end, at + 1);
  }
  return TextLine(roff);
}

// Lines that are indented in --help keep their layout.
std::string Paragraphs(const std::string& text, const Command& command) {
  std::string roff;
  for (const absl::string_view paragraph :
       absl::StrSplit(text, "\n\n", absl::SkipWhitespace())) {
    roff += ".PP\n";
    const std::vector<std::string> lines =
        absl::StrSplit(paragraph, '\n', absl::SkipEmpty());
    for (const std::string& line : lines) {
      roff += line.starts_with(' ') ? ".EX\n" + Roff(line) + "\n.EE\n"
                                    : Prose(line, command);
    }
  }
  return absl::StrReplaceAll(roff, {{".EE\n.EX\n", ""}});
}

struct Details {
  std::string remarks;
  std::string examples;  // Without their heading.
};

Details Parted(const std::string& details) {
  for (const std::string heading : {"Example:\n", "Examples:\n"}) {
    if (const size_t at = details.rfind(heading); at != std::string::npos) {
      return {details.substr(0, at), details.substr(at + heading.size())};
    }
  }
  return {details};
}

std::string Examples(const std::string& details) {
  return Paragraphs(Parted(details).examples, {});
}

std::string Synopsis(const Program& program, const Command& command) {
  std::string roff = Bold(program.name + " " + command.name);
  if (!command.flags.empty()) roff += " [" + Italic("OPTION") + "...]";
  for (const Operand& operand : command.operands) {
    const std::string name =
        Italic(operand.name) + (operand.repeats ? "..." : "");
    roff += operand.required ? " " + name : " [" + name + "]";
  }
  return TextLine(roff);
}

std::string Item(const std::string& tag, const std::string& help,
                 const Command& command) {
  return ".TP\n" + TextLine(tag) + Prose(Phrase(help) + ".", command);
}

std::string OperandItems(const Command& command) {
  std::string roff;
  for (const Operand& operand : command.operands) {
    roff += Item(Italic(operand.name), operand.help, command);
  }
  return roff;
}

std::string FlagItems(const Command& command) {
  std::string roff;
  for (const Flag& flag : command.flags) {
    std::string tag = absl::StrJoin(
        flag.names, ", ",
        [](std::string* out, const std::string& name) { *out += Bold(name); });
    if (flag.value_is_optional) {
      tag += "[=" + Italic(flag.value_name) + "]";
    } else if (!flag.value_name.empty()) {
      tag += " " + Italic(flag.value_name);
    }
    roff += Item(tag, flag.help, command);
  }
  return roff;
}

std::string Description(const Command& command) {
  return Prose(Phrase(command.summary) + ".", command) + OperandItems(command);
}

std::string Remarks(const Command& command) {
  return Paragraphs(Parted(command.details).remarks, command);
}

}  // namespace

Fillings OverviewPage(const Program& program) {
  std::string commands;
  for (const Command& command : program.commands) {
    commands += Item(Bold(program.name + "-" + command.name) + "(1)",
                     command.summary, command);
  }
  return {{"@COMMANDS@\n", commands},
          {"@EXAMPLES@\n", Examples(program.details)}};
}

Fillings CommandPage(const Program& program, const Command& command) {
  const std::string name = program.name + "-" + command.name;
  std::string purpose = Phrase(command.summary);
  purpose[0] = absl::ascii_tolower(purpose[0]);
  return {{"@TITLE@", Roff(absl::AsciiStrToUpper(name))},
          {"@NAME@", absl::StrCat(name, " \\- ", Roff(purpose))},
          {"@SYNOPSIS@\n", Synopsis(program, command)},
          {"@DESCRIPTION@\n", Description(command) + Remarks(command)},
          {"@OPTIONS@\n", FlagItems(command)},
          {"@EXAMPLES@\n", Examples(command.details)}};
}

Fillings WholeProgramPage(const Program& program) {
  std::string commands;
  for (const Command& command : program.commands) {
    absl::StrAppend(&commands, ".SS ", Synopsis(program, command),
                    Description(command), FlagItems(command), Remarks(command),
                    Examples(command.details));
  }
  return {{"@REMARKS@\n", Paragraphs(Parted(program.details).remarks, {})},
          {"@COMMANDS@\n", commands},
          {"@EXAMPLES@\n", Examples(program.details)}};
}

}  // namespace tally::manual
