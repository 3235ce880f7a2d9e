// The commands that run one method.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "tools/lab/commands.h"
#include "tools/lab/files.h"
#include "tools/papers/acri/multisets.h"
#include "tools/papers/camzip/bit_error.h"
#include "tools/papers/coded_file.h"
#include "tools/papers/trinca/adaptive_code.h"

namespace tally::lab {
namespace {

absl::Status PrintQuantities(const Quantities& quantities) {
  std::string lines;
  for (const auto& [name, value] : quantities.entries()) {
    absl::StrAppend(&lines, name, "\t", value, "\n");
  }
  return Print(lines);
}

absl::StatusOr<std::string> DecodeOneText(std::string_view file,
                                          const DecodeOptions& options,
                                          uint32_t number) {
  ASSIGN_OR_RETURN(const CountingTrie trie, DecodeTrieFile(file, options));
  if (number < 1 || number > trie.texts().size()) {
    return absl::OutOfRangeError(
        absl::StrCat("its texts are numbered 1 to ", trie.texts().size()));
  }
  std::string text;
  RETURN_IF_ERROR(trie.Spell(number - 1, text));
  return text;
}

absl::StatusOr<std::string> CodeToDigits(const AdaptiveCode& code,
                                         std::string_view text) {
  Encoding encoding;
  RETURN_IF_ERROR(code.Encode(text, encoding));
  return encoding.bits.Digits(0, encoding.bits.size());
}

absl::StatusOr<std::string> CodeFromDigits(const AdaptiveCode& code,
                                           std::string_view digits) {
  ASSIGN_OR_RETURN(const BitWriter bits, ParseDigits(digits));
  const std::string bytes = bits.Bytes();
  BitReader in(bytes, bits.size());
  std::string text;
  RETURN_IF_ERROR(code.Decode(in, kMaxTextBytes, text));
  return text;
}

}  // namespace

absl::Status RunMethods(const Arguments&) {
  std::string lines;
  for (const MethodInfo& info : ListMethods()) {
    absl::StrAppend(&lines, info.name, "\t", NameOf(info.kind), "\t",
                    ToAbsl(info.paper), "\t", ToAbsl(info.summary));
    if (info.family != info.name) {
      absl::StrAppend(&lines, "; one of ", ToAbsl(info.family));
    }
    lines += '\n';
  }
  return Print(lines);
}

absl::Status RunEncode(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const NamedMethod method,
                   FindMethod(arguments.method, arguments.threads));
  RETURN_IF_ERROR(method.GetCoder().status());
  ASSIGN_OR_RETURN(const std::string text, ReadInput(arguments.input));
  ASSIGN_OR_RETURN(const std::string file,
                   AboutFile(arguments.input, EncodeFile(method, text)));
  return WriteOutput(arguments.output, file);
}

absl::Status RunDecode(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const std::string file, ReadInput(arguments.input));
  const DecodeOptions options = {arguments.max_size, arguments.threads};
  ASSIGN_OR_RETURN(
      const std::string text,
      AboutFile(arguments.input,
                arguments.text_number
                    ? DecodeOneText(file, options, *arguments.text_number)
                    : DecodeFile(file, options)));
  return WriteOutput(arguments.output, text);
}

absl::Status RunMeasure(const Arguments& arguments) {
  ASSIGN_OR_RETURN(
      const NamedMethod method,
      arguments.paper.empty()
          ? FindMethod(arguments.method, arguments.threads)
          : FindMethodIn(arguments.paper, arguments.method, arguments.threads));
  ASSIGN_OR_RETURN(const std::string text, ReadInput(arguments.input));
  ASSIGN_OR_RETURN(const Quantities quantities,
                   AboutFile(arguments.input, Measure(method, text)));
  return PrintQuantities(quantities);
}

absl::Status RunFlip(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const NamedMethod method,
                   FindMethod(arguments.method, arguments.threads));
  ASSIGN_OR_RETURN(const Coder* coder, method.GetCoder());
  ASSIGN_OR_RETURN(const std::string text, ReadInput(arguments.input));
  ASSIGN_OR_RETURN(
      const BitError error,
      AboutFile(arguments.input, FlipOneBit(*coder, text, arguments.bit)));
  if (arguments.show) return Print(error.decoded);
  Quantities quantities;
  quantities.Add("intact_bytes", error.intact);
  quantities.Add("lost_bytes", error.lost);
  quantities.Add("wrong_bytes", error.wrong);
  quantities.Add("recovered", error.recovered ? "yes" : "no");
  return PrintQuantities(quantities);
}

absl::Status RunCode(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const std::string table, ReadInput(arguments.table));
  ASSIGN_OR_RETURN(const std::unique_ptr<AdaptiveCode> code,
                   AboutFile(arguments.table, AdaptiveCode::Parse(table)));
  ASSIGN_OR_RETURN(const std::string input, ReadInput(arguments.input));
  ASSIGN_OR_RETURN(const std::string output,
                   AboutFile(arguments.input,
                             arguments.decode ? CodeFromDigits(*code, input)
                                              : CodeToDigits(*code, input)));
  return Print(output + "\n");
}

absl::Status RunMultisets(const Arguments& arguments) {
  const std::string& alphabet = arguments.alphabet;
  if (alphabet.empty() || alphabet.size() > 256) {
    return absl::InvalidArgumentError("an alphabet has 1 to 256 letters");
  }
  Letters letters(arguments.size);
  do {
    // The last permutation steps round to the multiset again.
    do {
      std::string line;
      for (const uint8_t letter : letters) line += alphabet[letter];
      RETURN_IF_ERROR(Print(line + "\n"));
    } while (arguments.permutations &&
             std::next_permutation(letters.begin(), letters.end()));
  } while (NextMultiset(letters, static_cast<int>(alphabet.size())));
  return absl::OkStatus();
}

}  // namespace tally::lab
