#include "tests/tools/lab/support.h"

#include <algorithm>

namespace tally::lab {

std::string RandomText(std::mt19937& random, size_t longest) {
  const size_t size = random() % (longest + 1);
  const size_t letters = 1 + random() % (random() % 4 == 0 ? 40 : 4);
  const size_t first = random() % 2 == 0 ? 'a' : 254;
  std::string text;
  while (text.size() < size) {
    const size_t letter = std::min(random() % letters, random() % letters);
    text.push_back(static_cast<char>(first + letter));
    if (random() % 16 == 0) text += text.substr(random() % text.size(), 50);
    if (random() % 64 == 0) text.append(random() % 50, text.back());
  }
  text.resize(size);
  return text;
}

std::vector<std::string> GeneralCoders() {
  std::vector<std::string> names;
  for (const MethodInfo& info : ListMethods()) {
    if (info.kind == Kind::kLossless || info.kind == Kind::kLossy) {
      names.push_back(info.name);
    }
  }
  return names;
}

std::string Encoded(std::string_view method, std::string_view text) {
  const auto file = EncodeFile(FindMethod(method, 2).value(), text);
  EXPECT_OK(file) << method;
  return file.value_or("");
}

std::string Measured(std::string_view method, std::string_view text,
                     std::string_view quantity) {
  const auto quantities = Measure(FindMethod(method, 2).value(), text);
  const std::string* value =
      quantities.ok() ? quantities->Find(quantity) : nullptr;
  if (value != nullptr) return *value;
  ADD_FAILURE() << method << " has no " << quantity << ": "
                << quantities.status();
  return "0";
}

double MeasuredNumber(std::string_view method, std::string_view text,
                      std::string_view quantity) {
  return std::stod(Measured(method, text, quantity));
}

testing::AssertionResult RoundTrips(std::string_view method,
                                    std::string_view text) {
  const NamedMethod named = FindMethod(method).value();
  const auto decoded = DecodeFile(Encoded(method, text));
  const std::string expected = named.info.kind == Kind::kLossy
                                   ? named.method->coder()->Restored(text)
                                   : std::string(text);
  if (decoded.ok() && *decoded == expected) return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << method << " on " << text.size() << " bytes, '"
         << Printable(text.substr(0, 60)) << "': " << decoded.status();
}

}  // namespace tally::lab
