#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "lib/support/base/parallel.h"
#include "tools/lab/commands.h"
#include "tools/lab/comparison.h"
#include "tools/lab/files.h"
#include "tools/papers/coded_file.h"
#include "tools/papers/core/counts.h"

namespace tally::lab {
namespace {

absl::StatusOr<Comparison::File> CompareOn(
    const std::string& name, const std::vector<NamedMethod>& methods,
    int threads) {
  ASSIGN_OR_RETURN(const std::string text, ReadInput(name));
  Comparison::File file = {Printable(name), text.size()};
  if (!text.empty())
    file.entropy = EntropyBits(HistogramOf(text)) / text.size();
  file.sizes.resize(methods.size());
  RETURN_IF_ERROR(ParallelFor(methods.size(), threads, [&](size_t i) {
    Encoding encoding;
    const absl::StatusOr<std::string> coded =
        EncodeFile(methods[i], text, encoding);
    if (coded.ok()) file.sizes[i] = {encoding.paper_bytes(), coded->size()};
    return About(name + ": " + methods[i].info.name, coded.status());
  }));
  return file;
}

std::string ToTable(const Comparison& comparison) {
  std::string out;
  int width = 16;
  for (const std::string& method : comparison.methods) {
    width = std::max(width, static_cast<int>(method.size()));
  }
  for (const Comparison::File& file : comparison.files) {
    if (!out.empty()) out += '\n';
    absl::StrAppendFormat(&out, "%s: %d bytes\n%-*s %11s %11s %10s\n",
                          file.name, file.bytes, width, "method", "bytes",
                          "file bytes", "bits/byte");
    absl::StrAppendFormat(&out, "%-*s %11.0f %11s %10.3f\n", width, "entropy",
                          std::ceil(file.entropy * file.bytes / 8), "",
                          file.entropy);
    for (size_t i = 0; i < file.sizes.size(); ++i) {
      const auto [bytes, file_bytes] = file.sizes[i];
      absl::StrAppendFormat(&out, "%-*s %11d %11d %10.3f\n", width,
                            comparison.methods[i], bytes, file_bytes,
                            file.BitsPerByte(file_bytes));
    }
  }
  return out;
}

std::string CsvField(const std::string& text) {
  if (text.find_first_of(",\"") == std::string::npos) return text;
  return "\"" + absl::StrReplaceAll(text, {{"\"", "\"\""}}) + "\"";
}

std::string ToCsv(const Comparison& comparison) {
  std::string out = "file,method,bytes,file_bytes,bits_per_byte\n";
  for (const Comparison::File& file : comparison.files) {
    const std::string name = CsvField(file.name);
    absl::StrAppendFormat(&out, "%s,entropy,%.0f,,%.6f\n", name,
                          std::ceil(file.entropy * file.bytes / 8),
                          file.entropy);
    for (size_t i = 0; i < file.sizes.size(); ++i) {
      const auto [bytes, file_bytes] = file.sizes[i];
      absl::StrAppendFormat(&out, "%s,%s,%d,%d,%.6f\n", name,
                            CsvField(comparison.methods[i]), bytes, file_bytes,
                            file.BitsPerByte(file_bytes));
    }
  }
  return out;
}

}  // namespace

absl::Status RunCompare(const Arguments& arguments) {
  Comparison comparison = {.methods = arguments.methods};
  if (comparison.methods.empty()) {
    for (const MethodInfo& info : ListMethods()) {
      if (info.kind == Kind::kLossless) comparison.methods.push_back(info.name);
    }
  }
  std::vector<NamedMethod> methods;
  for (const std::string& name : comparison.methods) {
    ASSIGN_OR_RETURN(NamedMethod method, FindMethod(name, arguments.threads));
    RETURN_IF_ERROR(method.GetCoder().status());
    methods.push_back(std::move(method));
  }
  for (const std::string& name : arguments.inputs) {
    ASSIGN_OR_RETURN(Comparison::File file,
                     CompareOn(name, methods, arguments.threads));
    comparison.files.push_back(std::move(file));
  }
  if (arguments.format == "csv") return Print(ToCsv(comparison));
  if (arguments.format == "svg") return Print(ToChart(comparison));
  return Print(ToTable(comparison));
}

}  // namespace tally::lab
