#include "tools/papers/methods.h"

#include <charconv>
#include <optional>

#include "absl/strings/str_cat.h"
#include "tools/papers/core/counts.h"

namespace tally::lab {

#define METHOD(factory, ...) MethodPtr factory(const Settings&);
#include "tools/papers/methods.inc"
#undef METHOD

namespace {

struct MethodRow {
  MethodPtr (*make)(const Settings&);
  Kind kind;
  std::string_view paper;
  std::string_view family;
  std::string_view listed;
  std::string_view summary;

  MethodInfo InfoFor(std::string_view name) const {
    return {std::string(name), kind, paper, family, summary};
  }
};

constexpr MethodRow kMethodRows[] = {
#define METHOD(factory, kind, ...) {factory, Kind::kind, __VA_ARGS__},
#include "tools/papers/methods.inc"
#undef METHOD
};

bool TakePrefix(std::string_view prefix, std::string_view& text) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// Without leading zeros, so that a method has one name.
std::optional<uint32_t> TakeNumber(std::string_view& text) {
  uint32_t number = 0;
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), number);
  const size_t digits = end - text.data();
  if (error != std::errc() || (digits > 1 && text[0] == '0')) return {};
  text.remove_prefix(digits);
  return number;
}

enum class NameMatch { kNone, kOutOfRange, kExact };

NameMatch MatchFamily(std::string_view family, std::string_view name,
                      std::vector<uint32_t>& numbers) {
  bool in_range = true;
  while (!family.empty()) {
    if (!TakePrefix("{", family)) {
      if (!TakePrefix(family.substr(0, 1), name)) return NameMatch::kNone;
      family.remove_prefix(1);
      continue;
    }
    const std::optional<uint32_t> least = TakeNumber(family);
    TakePrefix("-", family);
    const std::optional<uint32_t> most = TakeNumber(family);
    const bool is_list = TakePrefix(",...", family);
    TakePrefix("}", family);
    do {
      const std::optional<uint32_t> number = TakeNumber(name);
      if (!number) return NameMatch::kNone;
      numbers.push_back(*number);
      in_range = in_range && least <= number && number <= most &&
                 numbers.size() < kMaxPatternBytes;
    } while (is_list && TakePrefix(",", name));
  }
  if (!name.empty()) return NameMatch::kNone;
  return in_range ? NameMatch::kExact : NameMatch::kOutOfRange;
}

}  // namespace

const char* NameOf(Kind kind) {
  constexpr const char* kNames[] = {"lossless", "lossy", "example", "measure"};
  return kNames[static_cast<int>(kind)];
}

std::vector<MethodInfo> ListMethods() {
  std::vector<MethodInfo> methods;
  for (const MethodRow& row : kMethodRows) {
    std::string_view names = row.listed.empty() ? row.family : row.listed;
    do {
      methods.push_back(row.InfoFor(names.substr(0, names.find(' '))));
      names.remove_prefix(methods.back().name.size());
    } while (TakePrefix(" ", names));
  }
  return methods;
}

absl::StatusOr<const Coder*> NamedMethod::GetCoder() const {
  if (const Coder* coder = method->coder()) return coder;
  return absl::InvalidArgumentError(info.name +
                                    " is a measurement, not a coder");
}

absl::StatusOr<NamedMethod> FindMethod(std::string_view name, int threads) {
  const std::string unknown = "unknown method '" + Printable(name) + "'";
  for (const MethodRow& row : kMethodRows) {
    Settings settings = {.threads = threads};
    const NameMatch match = MatchFamily(row.family, name, settings.numbers);
    if (match == NameMatch::kExact) {
      return NamedMethod{row.InfoFor(name), row.make(settings)};
    }
    if (match == NameMatch::kOutOfRange) {
      return absl::NotFoundError(
          absl::StrCat(unknown, "; there is ", ToAbsl(row.family)));
    }
  }
  return absl::NotFoundError(unknown + "; 'tally-lab methods' lists them");
}

absl::StatusOr<NamedMethod> FindMethodIn(std::string_view paper,
                                         std::string_view name, int threads) {
  const std::string plain(name);
  for (const std::string& full : {plain, plain + "-" + std::string(paper)}) {
    absl::StatusOr<NamedMethod> found = FindMethod(full, threads);
    if (found.ok() && found->info.paper == paper) return found;
  }
  return absl::NotFoundError(absl::StrCat(
      "no method '", Printable(name), "' in a paper '", Printable(paper), "'"));
}

}  // namespace tally::lab
