// Every figure in papers/figures.tsv that has been recomputed.

#include <cmath>
#include <map>
#include <sstream>
#include <tuple>

#include "lib/support/base/parallel.h"
#include "tests/common/scratch.h"
#include "tests/tools/lab/support.h"

namespace tally::lab {
namespace {

// One run of a method, and what it should report.
struct Experiment {
  std::string paper;
  std::string method;
  std::string file;
  std::map<std::string, std::string> figures;
};

std::vector<Experiment> ReadExperiments(const std::string& path) {
  std::map<std::tuple<std::string, std::string, std::string>,
           std::map<std::string, std::string>>
      figures;
  std::istringstream lines(test::ReadFile(path));
  for (std::string paper, method, file, quantity, value, status;
       getline(lines, paper, '\t') && getline(lines, method, '\t') &&
       getline(lines, file, '\t') && getline(lines, quantity, '\t') &&
       getline(lines, value, '\t') && getline(lines, status);) {
    if ((status == "both" || status == "recomputed") && file != "-" &&
        paper != "corpus" && method != "gzip-9" && method != "bzip2-9") {
      figures[{paper, method, file}][quantity] = value;
    }
  }
  std::vector<Experiment> experiments;
  for (const auto& [key, values] : figures) {
    const auto& [paper, method, file] = key;
    experiments.push_back({paper, method, file, values});
  }
  return experiments;
}

// A decimal may be off by one unit in its last place.
bool MatchesFigure(const std::string& ours, const std::string& figure) {
  const size_t point = figure.find('.');
  if (point == std::string::npos) return ours == figure;
  const double unit = std::pow(0.1, figure.size() - point - 1);
  return std::abs(std::stod(ours) - std::stod(figure)) < 1.5 * unit;
}

absl::Status Reproduce(const Experiment& experiment) {
  const auto& [paper, name, file, figures] = experiment;
  const std::string text = file.starts_with("text:")
                               ? file.substr(5)
                               : test::ReadFile(test::SharedPath(file).value());
  if (kSanitized && text.size() > (name == "multinomial" ? 60'000 : 250'000)) {
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const NamedMethod method, FindMethodIn(paper, name));
  ASSIGN_OR_RETURN(const Quantities quantities, Measure(method, text));
  for (const auto& [quantity, figure] : figures) {
    const std::string* ours = quantities.Find(quantity);
    EXPECT_TRUE(ours != nullptr && MatchesFigure(*ours, figure))
        << paper << ' ' << name << ' ' << file << ' ' << quantity << ": "
        << (ours ? *ours : "nothing") << ", not " << figure;
  }
  return absl::OkStatus();
}

TEST(Figures, AllMatch) {
  const auto path = test::SharedPath("papers/figures.tsv");
  if (!path) GTEST_SKIP() << "shared/papers/figures.tsv is absent";
  const std::vector<Experiment> experiments = ReadExperiments(*path);
  ASSERT_GT(experiments.size(), 250);
  EXPECT_OK(ParallelFor(experiments.size(), Resources::Cores(), [&](size_t i) {
    return About(experiments[i].method, Reproduce(experiments[i]));
  }));
}

}  // namespace
}  // namespace tally::lab
