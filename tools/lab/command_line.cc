#include "tools/lab/command_line.h"

#include <CLI/CLI.hpp>
#include <string>
#include <vector>

#include "lib/support/base/parallel.h"
#include "tools/lab/commands.h"

namespace tally::lab {
namespace {

using Runner = absl::Status (*)(const Arguments&);

// Declares the commands, and notes the one that is given.
class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "tally-lab " TALLY_VERSION);
    app_.require_subcommand(0, 1);
    app_.footer(
        "A file may be - for the standard stream, or text:BYTES for those "
        "bytes.\nThe exit status is 0, or 2 after an error.\n\nExample:\n"
        "  tally-lab compare hamlet.txt");
    arguments_.threads = Resources::Cores();
    DeclareCoding();
    DeclareMeasuring();
    DeclareCodes();
    DeclareTries();
  }

  absl::Status Run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      app_.exit(request);  // Prints the help or the version.
      return absl::OkStatus();
    } catch (const CLI::ParseError& error) {
      return Misuse(error.what());
    }
    return run_ ? run_(arguments_) : Misuse("a command is required");
  }

  const CLI::App& app() const { return app_; }

 private:
  absl::Status Misuse(const std::string& what) const {
    std::string command = "tally-lab";
    for (const CLI::App* given : app_.get_subcommands()) {
      command += " " + given->get_name();
    }
    return absl::InvalidArgumentError(what + "; try '" + command + " --help'");
  }

  CLI::App& Command(const char* name, Runner run, const char* summary,
                    const char* details) {
    CLI::App& command = *app_.add_subcommand(name, summary);
    command.footer(details + 1);  // Past the newline that opens the literal.
    command.callback([this, run] { run_ = run; });
    return command;
  }

  template <typename T>
  static CLI::Option* Operand(CLI::App& command, const char* name, T& value,
                              const char* help) {
    return command.add_option(name, value, help)->required()->type_name("");
  }

  void Method(CLI::App& command) {
    Operand(command, "METHOD", arguments_.method, "A name from 'methods'");
    Threads(command);
  }

  void Threads(CLI::App& command) {
    command
        .add_option("--threads", arguments_.threads,
                    "Threads to use (default: one for each core)")
        ->check(CLI::Range(1, 1024));
  }

  void MaxSize(CLI::App& command) {
    command
        .add_option("--max-size", arguments_.max_size,
                    "Most bytes that a coded file may hold, such as 64M\n"
                    "(default: 16M, or 100 times its own size if that is more)")
        ->transform(CLI::AsSizeValue(/*kb_is_1000=*/false).description(""))
        ->type_name("SIZE");
  }

  void Format(CLI::App& command, const std::vector<std::string>& formats) {
    command
        .add_option("-f,--format", arguments_.format,
                    "What to print (default: " + formats[0] + ")")
        ->check(CLI::IsMember(formats));
    command.preparse_callback(
        [this, first = formats[0]](size_t) { arguments_.format = first; });
  }

  void Tries(CLI::App& command) {
    Operand(command, "FILE", arguments_.inputs, "Coded tries, or plain files");
    MaxSize(command);
  }

  void DeclareCoding() {
    Command("methods", RunMethods, "List the methods", R"(
Each line is a name, a kind, a paper and a summary, with tabs between. Where a
name has numbers, any in the ranges at the end of its line will do.

Example:
  tally-lab methods | grep trinca)");

    CLI::App& encode = Command("encode", RunEncode, "Code a file", R"(
The output names its method, and has checksums of itself and of the text.

Example:
  tally-lab encode eah2 hamlet.txt hamlet.lab)");
    Method(encode);
    Operand(encode, "IN", arguments_.input, "The text");
    Operand(encode, "OUT", arguments_.output, "The coded file to write");

    CLI::App& decode = Command("decode", RunDecode, "Restore a coded file", R"(
Nothing is written unless the checksums match.

Example:
  tally-lab decode hamlet.lab hamlet.txt)");
    Operand(decode, "IN", arguments_.input, "What 'encode' or 'merge' wrote");
    Operand(decode, "OUT", arguments_.output, "The text to write");
    decode
        .add_option("--text", arguments_.text_number,
                    "Only the Nth text of a merged trie (default: all in turn)")
        ->type_name("N");
    MaxSize(decode);
    Threads(decode);
  }

  void DeclareMeasuring() {
    CLI::App& measure = Command("measure", RunMeasure,
                                "Print a method's figures for a file", R"(
Each line is a quantity, a tab and its value. For a coder, 'bits' and 'bytes'
are what it wrote without 'header_bits', which its paper leaves out, and
'file_bytes' is all that 'encode' would write.

Example:
  tally-lab measure multinomial text:mississippi)");
    Method(measure);
    Operand(measure, "FILE", arguments_.input, "The text");
    measure.add_option("--paper", arguments_.paper,
                       "Take METHOD as this paper means it, such as camzip");

    CLI::App& compare =
        Command("compare", RunCompare, "Set coders side by side", R"(
'bytes' is the size as the method's paper counts it. 'file bytes' is all that
'encode' writes, and the bits per byte come from that.

Example:
  tally-lab compare --format svg hamlet.txt > hamlet.svg)");
    Operand(compare, "FILE", arguments_.inputs, "The texts");
    compare
        .add_option("-m,--method", arguments_.methods,
                    "A coder; repeat for more (default: every lossless one)")
        ->allow_extra_args(false)
        ->type_name("METHOD");
    Format(compare, {"table", "csv", "svg"});
    Threads(compare);

    CLI::App& flip =
        Command("flip", RunFlip, "Flip one coded bit, and decode anyway", R"(
Prints how many bytes came out intact, how many were then lost, how many wrong
ones came in their place, and whether the decoder fell back into step.

Example:
  tally-lab flip huffman hamlet.txt 400)");
    Method(flip);
    Operand(flip, "FILE", arguments_.input, "The text");
    Operand(flip, "BIT", arguments_.bit, "Counted from 0, after any header");
    flip.add_flag("--show", arguments_.show, "Print the decoded text instead");
  }

  void DeclareCodes() {
    CLI::App& tree =
        Command("tree", RunTree, "Print a code tree or a counting trie", R"(
KIND is huffman, shannon-fano, shannon-fano-tree or counting-trie; or parents,
if FILE lists each node's parent, as -1,0,1,1,0. A trie's nodes read
PATTERN=COUNT. In Newick its pruned patterns have a star; in Graphviz's dot they
are dashed edges, and suffix pointers are dotted.

Example:
  tally-lab tree --format dot counting-trie text:banana | dot -Tsvg > trie.svg)");
    Operand(tree, "KIND", arguments_.method, "Which tree");
    Operand(tree, "FILE", arguments_.input, "The text");
    Format(tree, {"newick", "dot", "table", "parents"});

    CLI::App& code =
        Command("code", RunCode, "Apply an adaptive code from a table", R"(
Each line of TABLE is a context, a tab, a byte, a tab and a codeword. The
longest context gives the order; the text's first byte has the empty context.

Example:
  printf '\ta\t0\na\ta\t0\na\tb\t1\nb\ta\t1\n' | tally-lab code - text:aaba)");
    Operand(code, "TABLE", arguments_.table, "A prefix code for each context");
    Operand(code, "FILE", arguments_.input, "The text");
    code.add_flag("-d,--decode", arguments_.decode,
                  "FILE holds 0s and 1s: print their text");

    CLI::App& multisets =
        Command("multisets", RunMultisets,
                "List the classes of equally likely words", R"(
Example:
  tally-lab multisets ABCD 3)");
    Operand(multisets, "ALPHABET", arguments_.alphabet, "Its letters");
    Operand(multisets, "SIZE", arguments_.size, "The letters in a word")
        ->check(CLI::Range(1, 4096));
    multisets.add_flag("--permutations", arguments_.permutations,
                       "List every word of each class");
  }

  void DeclareTries() {
    CLI::App& counts =
        Command("counts", RunCounts, "Count the patterns at some offsets", R"(
Each line is a count, a tab and a pattern. The file is read as a cycle.

Example:
  tally-lab counts --offsets 0,3,6 image.rgb)");
    Operand(counts, "FILE", arguments_.input, "The text");
    counts
        .add_option("--offsets", arguments_.offsets,
                    "Up to eight, with commas between (default: 0)")
        ->delimiter(',')
        ->allow_extra_args(false);

    CLI::App& search =
        Command("search", RunSearch, "Count a pattern in counting tries", R"(
Each text is a cycle, so a match may wrap round its end.

Example:
  tally-lab search 'to be' plays.lab)");
    Operand(search, "PATTERN", arguments_.pattern, "The bytes to look for");
    Tries(search);
    search.add_flag("--locate", arguments_.locate,
                    "Print each match as a text's number, a tab and an offset");

    Tries(Command("bwt", RunBwt, "Print the Burrows-Wheeler transform", R"(
It comes from a depth-first walk of the counting trie, and sorts the rotations
of all the texts together.

Example:
  tally-lab bwt text:banana)"));

    CLI::App& merge =
        Command("merge", RunMerge, "Add up the counts of counting tries", R"(
Each text keeps its start index, so 'decode --text N' restores it.

Example:
  tally-lab merge -o plays.lab hamlet.txt macbeth.txt)");
    Tries(merge);
    merge.add_option("-o,--output", arguments_.output, "The file to write")
        ->required()
        ->type_name("OUT");
    merge
        .add_option("-m,--method", arguments_.method,
                    "How to code the sum (default: counting-trie)")
        ->check(CLI::IsMember({"counting-trie", "counting-trie-tight"}));
    merge.preparse_callback(
        [this](size_t) { arguments_.method = "counting-trie"; });
  }

  CLI::App app_{"The compression methods of five papers, to run and compare.",
                "tally-lab"};
  Arguments arguments_;
  Runner run_ = nullptr;
};

}  // namespace

absl::Status RunCommandLine(int argc, char** argv) {
  return CommandLine().Run(argc, argv);
}

const CLI::App& Definitions() {
  static const CommandLine kCommandLine;
  return kCommandLine.app();
}

}  // namespace tally::lab
