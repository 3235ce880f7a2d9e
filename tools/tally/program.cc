#include "tools/tally/program.h"

#include <algorithm>
#include <new>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "lib/include/tally/job.h"
#include "lib/include/tally/reader.h"
#include "tools/tally/advice.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/input.h"
#include "tools/tally/key_flags.h"
#include "tools/tally/parser.h"

namespace tally::cli {
namespace {

// --threads and --memory.
class ResourceFlags {
 public:
  void Declare(Arguments& arguments) {
    arguments.Number(
        "--threads",
        "Use N threads. The default, 0, is one a core, within a container's "
        "limit.",
        JobOptions::kMostThreads, [this](uint64_t n) { threads_ = n; });
    arguments.Size("--memory",
                   "Stay within about SIZE bytes, such as 300M. The default is "
                   "640M a thread and 1280M at least, or less to fit a "
                   "container or ulimit -v.",
                   [this](uint64_t bytes) { memory_ = bytes; });
  }

  JobOptions Chosen() const {
    return ResolveDefaults({.threads = threads_, .memory = memory_});
  }

 private:
  int threads_ = 0;
  uint64_t memory_ = 0;
};

absl::StatusOr<CommandInfo> FindCommand(std::span<const std::string> words) {
  for (const CommandInfo& command : AllCommands()) {
    if (words[0] == command.name) return command;
  }
  // A flag's value may be a secret.
  const size_t end =
      words[0].starts_with("--") ? words[0].find('=') : std::string::npos;
  return absl::InvalidArgumentError(absl::StrCat("'", words[0].substr(0, end),
                                                 "' is not a command",
                                                 AdviseOnCommand(words)));
}

// Prints what is pending, and then any failure.
Exit Conclude(const absl::StatusOr<Exit>& exit) {
  absl::Status status = exit.status();
  status.Update(Flush());
  if (status.ok()) return *exit;
  Complain(status);
  return Exit::kError;
}

absl::StatusOr<Exit> Show(std::string_view text) {
  RETURN_IF_ERROR(Print(text));
  return Exit::kSuccess;
}

absl::StatusOr<Exit> RunCommand(std::span<const std::string> line) {
  ASSIGN_OR_RETURN(const CommandInfo info, FindCommand(line));
  const std::string& name = line[0];
  const std::span<const std::string> words = line.subspan(1);
  const std::unique_ptr<Command> command = info.make();
  const std::unique_ptr<Parser> parser = Parser::Create(info);
  ResourceFlags resources;
  command->Declare(*parser);
  DeclareKeyFlags(*parser);
  resources.Declare(*parser);
  const absl::StatusOr<bool> run = parser->Parse(words);
  if (!run.ok()) {
    return absl::InvalidArgumentError(absl::StrCat(
        AdviseDownload(run.status()).message(), "\n", parser->Usage(),
        "\nTry 'tally ", name, " --help' for more."));
  }
  if (!*run) return Show(parser->Help());
  if (command->uses_keys()) RETURN_IF_ERROR(LoadKeys());
  if (!GivenKeys().empty()) {
    // The library opens most operands. Only a command knows which way "-" goes.
    for (const size_t operand : parser->operand_words()) {
      if (words[operand] == "-") continue;
      RETURN_IF_ERROR(ClaimInput(words[operand], InputUse::kData));
    }
  }
  const JobOptions job = resources.Chosen();
  ReuseBuffersUpTo(job.memory / 4 * 3);  // The rest is for the heap.
  const absl::StatusOr<Exit> done = command->Run(job);
  const Exit exit = Conclude(done.ok() ? done : AdviseDownload(done.status()));
  if (exit == Exit::kError) {
    const auto advice = AdviseOnOperands(name, words, parser->operand_words(),
                                         command->archive_operand());
    if (advice) Say(*advice);
  }
  return exit;
}

// The flags that every command takes may also come before it. Counts their
// words.
size_t CountLeadingFlags(std::span<const std::string> words) {
  constexpr std::string_view kWithValues[] = {
      "--threads", "--memory", "--key-file", "--passphrase-file"};
  size_t count = 0;
  while (count < words.size()) {
    const std::string& word = words[count];
    const std::string name = word.substr(0, word.find('='));
    const bool has_value = std::ranges::count(kWithValues, name) > 0;
    if (!has_value && word != "--no-prompt") break;
    count += has_value && name == word ? 2 : 1;
  }
  return count;
}

absl::StatusOr<Exit> Dispatch(std::span<const std::string> words) {
  if (words.empty()) {
    std::string overview = Overview();
    overview.pop_back();
    return absl::InvalidArgumentError("no command\n" + overview);
  }
  const std::string& first = words[0];
  if (first == "--version" || first == "-V") {
    std::string version = "tally " TALLY_VERSION "\n";
    for (uint32_t format = 1; format <= FormatVersion(); ++format) {
      absl::StrAppend(&version, "reads format ", format, "\n");
    }
    return Show(version);
  }
  if (first == "--help" || first == "-h" || first == "help") {
    if (words.size() == 1) return Show(Overview());
    return RunCommand(std::vector<std::string>{words[1], "--help"});
  }
  std::vector<std::string> line(words.begin(), words.end());
  const size_t name = CountLeadingFlags(words);
  if (name == 0 || name >= words.size() || words[name].starts_with('-')) {
    return RunCommand(line);
  }
  std::rotate(line.begin(), line.begin() + name, line.begin() + name + 1);
  return Dispatch(line);
}

}  // namespace

std::string Overview() {
  std::string text =
      "Usage: tally COMMAND [OPTION...] [ARGUMENT...]\n"
      "Packs files into an archive that can be searched without unpacking.\n"
      "\nCommands:\n";
  for (const CommandInfo& command : AllCommands()) {
    absl::StrAppendFormat(&text, "  %-9s %s\n", command.name, command.summary);
  }
  return text +
         "\n'tally COMMAND --help' tells more; 'tally --version' gives the "
         "version.\nAn archive that is only read may be an http://, https:// "
         "or s3:// URL.\n"
         "\nExample:\n"
         "  tally pack src.tly src/\n"
         "  tally grep -n TODO src.tly\n"
         "  tally extract src.tly -C out\n";
}

void DescribeCommand(const CommandInfo& command, Arguments& arguments) {
  command.make()->Declare(arguments);
  DeclareKeyFlags(arguments);
  ResourceFlags().Declare(arguments);
}

Exit RunProgram(std::span<const std::string> words) {
  try {
    HideSecretsIn(words);
    return Conclude(Dispatch(words));
  } catch (const std::bad_alloc&) {
    return Conclude(absl::ResourceExhaustedError("out of memory"));
  }
}

}  // namespace tally::cli
