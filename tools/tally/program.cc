#include "tools/tally/program.h"

#include <algorithm>
#include <new>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "format/header.h"
#include "lib/base/buffer.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/parser.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

// --threads and --memory.
class ResourceFlags {
 public:
  void Declare(Arguments& arguments) {
    constexpr uint64_t kMostThreads = 4096;
    arguments.Number("--threads",
                     "Use N threads. The default, 0, is one a core.",
                     kMostThreads, [this](uint64_t n) { threads_ = n; });
    arguments.Size("--memory",
                   "Stay within about SIZE bytes, such as 300M. The default is "
                   "640M a thread, and 1280M at least.",
                   [this](uint64_t bytes) { memory_ = bytes; });
  }

  Resources Chosen() const {
    Resources resources =
        Resources::ForThreads(threads_ > 0 ? threads_ : Resources::Cores());
    resources.memory = memory_.value_or(resources.memory);
    return resources;
  }

 private:
  int threads_ = 0;
  std::optional<uint64_t> memory_;
};

absl::StatusOr<CommandInfo> FindCommand(const std::string& name) {
  std::vector<std::string> names;
  for (const CommandInfo& command : AllCommands()) {
    if (name == command.name) return command;
    names.emplace_back(command.name);
  }
  const std::string advice = DidYouMean(name, names);
  return absl::InvalidArgumentError(
      absl::StrCat("'", name, "' is not a command",
                   advice.empty() ? "; see 'tally --help'" : advice));
}

absl::StatusOr<Exit> Show(std::string_view text) {
  RETURN_IF_ERROR(Print(text));
  return Exit::kSuccess;
}

absl::StatusOr<Exit> RunCommand(const std::string& name,
                                std::span<const std::string> words) {
  ASSIGN_OR_RETURN(const CommandInfo info, FindCommand(name));
  const std::unique_ptr<Command> command = info.make();
  const std::unique_ptr<Parser> parser = Parser::Create(info);
  ResourceFlags resources;
  command->Declare(*parser);
  resources.Declare(*parser);
  const absl::StatusOr<bool> run = parser->Parse(words);
  if (!run.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat(run.status().message(), "\n", parser->Usage(),
                     "\nTry 'tally ", name, " --help' for more."));
  }
  if (!*run) return Show(parser->Help());
  const Resources chosen = resources.Chosen();
  ReuseBuffersUpTo(chosen.memory / 4 * 3);  // The rest is for the heap.
  return command->Run(chosen);
}

absl::StatusOr<Exit> Dispatch(std::span<const std::string> words) {
  if (words.empty()) {
    std::string overview = Overview();
    overview.pop_back();
    return absl::InvalidArgumentError("no command\n" + overview);
  }
  const std::string& first = words[0];
  if (first == "--version" || first == "-V") {
    return Show(absl::StrCat("tally " TALLY_VERSION "\nreads format ",
                             format::kVersion, "\n"));
  }
  if (first == "--help" || first == "-h" || first == "help") {
    if (words.size() == 1) return Show(Overview());
    return RunCommand(words[1], std::vector<std::string>{"--help"});
  }
  // The flags that every command takes may also come before it.
  if (first.starts_with("--threads") || first.starts_with("--memory")) {
    const size_t taken = first.find('=') == std::string::npos ? 2 : 1;
    if (words.size() > taken) {
      std::vector<std::string> moved(words.begin(), words.end());
      std::rotate(moved.begin(), moved.begin() + taken,
                  moved.begin() + taken + 1);
      if (!moved[0].starts_with('-')) return Dispatch(moved);
    }
  }
  return RunCommand(first, words.subspan(1));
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
         "version.\n"
         "\nExample:\n"
         "  tally pack src.tly src/\n"
         "  tally grep -n TODO src.tly\n"
         "  tally extract src.tly -C out\n";
}

void DescribeCommand(const CommandInfo& command, Arguments& arguments) {
  command.make()->Declare(arguments);
  ResourceFlags().Declare(arguments);
}

Exit RunProgram(std::span<const std::string> words) {
  absl::StatusOr<Exit> exit;
  try {
    exit = Dispatch(words);
  } catch (const std::bad_alloc&) {
    exit = absl::ResourceExhaustedError("out of memory");
  }
  absl::Status status = exit.status();
  status.Update(Flush());
  if (status.ok()) return *exit;
  Complain(status);
  return Exit::kError;
}

}  // namespace tally::cli
