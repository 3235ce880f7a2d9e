#include "tools/papers/trinca/adaptive_code.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "tools/papers/core/contexts.h"

namespace tally::lab {
namespace {

constexpr std::string_view kTrincaTable1 =
    "\ta\t11\n\tb\t01\n\tc\t00\n"
    "a\ta\t010\na\tb\t011\na\tc\t11\n"
    "b\ta\t10\nb\tb\t01\nb\tc\t11\n"
    "c\ta\t0\nc\tb\t100\nc\tc\t101\n";

constexpr std::string_view kTrincaTable2 =
    "\ta\t001\n\tb\t111\n"
    "a\ta\t010\na\tb\t011\n"
    "b\ta\t100\nb\tb\t010\n"
    "aa\ta\t0\naa\tb\t10\n"
    "ab\ta\t11\nab\tb\t01\n"
    "ba\ta\t110\nba\tb\t010\n"
    "bb\ta\t00\nbb\tb\t10\n";

const Codeword* FindCodeword(const CodeTable& table, uint8_t byte) {
  for (const CodeEntry& entry : table) {
    if (entry.symbol == byte) return &entry.word;
  }
  return nullptr;
}

}  // namespace

absl::StatusOr<std::unique_ptr<AdaptiveCode>> AdaptiveCode::Parse(
    std::string_view table) {
  auto code = std::make_unique<AdaptiveCode>();
  for (int number = 1; !table.empty(); ++number) {
    const std::string_view line = table.substr(0, table.find('\n'));
    table.remove_prefix(std::min(table.size(), line.size() + 1));
    if (line.empty()) continue;
    RETURN_IF_ERROR(About(absl::StrCat("line ", number), code->AddLine(line)));
  }
  for (auto& [context, own] : code->codes_) {
    absl::StatusOr<CodeTree> tree = CodeTree::FromTable(own.table);
    RETURN_IF_ERROR(About("after '" + Printable(context) + "'", tree.status()));
    own.tree = *std::move(tree);
  }
  return code;
}

absl::Status AdaptiveCode::AddLine(std::string_view line) {
  const size_t tab = line.find('\t');
  const std::string_view rest = line.substr(std::min(tab, line.size()));
  const std::string_view digits = rest.substr(std::min<size_t>(3, rest.size()));
  if (digits.empty() || rest[2] != '\t' || digits.size() > kMaxCodewordBits ||
      digits.find_first_not_of("01") != std::string_view::npos) {
    return absl::InvalidArgumentError(
        "expected a context, a tab, a byte, a tab and 1 to 63 binary digits");
  }
  CodeTable& table = codes_[std::string(line.substr(0, tab))].table;
  const uint8_t byte = rest[1];
  if (FindCodeword(table, byte)) {
    return absl::InvalidArgumentError("a second codeword for the same byte");
  }
  Codeword word = {.length = static_cast<int>(digits.size())};
  for (const char digit : digits) word.bits = 2 * word.bits + (digit == '1');
  table.push_back({byte, word});
  order_ = std::max(order_, tab);
  return absl::OkStatus();
}

const AdaptiveCode::ContextCode* AdaptiveCode::CodeAfter(
    std::string_view history) const {
  const auto found = codes_.find(ContextOf(history, order_));
  return found == codes_.end() ? nullptr : &found->second;
}

absl::Status AdaptiveCode::Encode(std::string_view text, Encoding& out) const {
  for (size_t i = 0; i < text.size(); ++i) {
    const ContextCode* code = CodeAfter(text.substr(0, i));
    const Codeword* word = code ? FindCodeword(code->table, text[i]) : nullptr;
    if (word == nullptr) {
      return absl::InvalidArgumentError(
          absl::StrCat("the code has no word for '",
                       Printable(text.substr(i, 1)), "' at offset ", i));
    }
    word->WriteTo(out.bits);
  }
  return absl::OkStatus();
}

absl::Status AdaptiveCode::Decode(BitReader& in, uint32_t size,
                                  std::string& text) const {
  while (text.size() < size && in.remaining() > 0) {
    const uint64_t position = in.position();
    const ContextCode* code = CodeAfter(text);
    const uint16_t byte = code ? code->tree.Read(in) : 0;
    if (code == nullptr || !in.ok()) {
      return Malformed(absl::StrCat("no codeword begins at bit ", position));
    }
    text.push_back(static_cast<char>(byte));
  }
  return absl::OkStatus();
}

MethodPtr MakeExample2Code(const Settings&) {
  return *AdaptiveCode::Parse(kTrincaTable1);
}

MethodPtr MakeExample3Code(const Settings&) {
  return *AdaptiveCode::Parse(kTrincaTable2);
}

}  // namespace tally::lab
