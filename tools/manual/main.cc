// make-manual TEMPLATES OUT: writes the man pages and the shells' completions.
// The build runs it; it is not installed.

#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

#include "tools/manual/completions.h"
#include "tools/manual/man_pages.h"

namespace tally::manual {
namespace {

struct Product {
  std::string path;
  std::string template_name;
  Fillings fillings;
};

std::vector<Product> Products() {
  const Program tally = DescribeTally();
  std::vector<Product> products = {
      {"tally.bash", "tally.bash.in", BashCompletion(tally)},
      {"tally.zsh", "tally.zsh.in", ZshCompletion(tally)},
      {"tally.fish", "tally.fish.in", FishCompletion(tally)},
      {"man1/tally.1", "tally.1.in", OverviewPage(tally)},
      {"man1/tally-lab.1", "tally-lab.1.in", WholeProgramPage(DescribeLab())},
  };
  for (const Command& command : tally.commands) {
    products.push_back({"man1/tally-" + command.name + ".1",
                        "tally-command.1.in", CommandPage(tally, command)});
  }
  for (Product& product : products) {
    product.fillings["@VERSION@"] = TALLY_VERSION;
  }
  return products;
}

absl::Status Make(const std::filesystem::path& from, const Fillings& fillings,
                  const std::filesystem::path& to) {
  std::ostringstream form;
  if (!(form << std::ifstream(from).rdbuf())) {
    return absl::NotFoundError(from.string() + ": cannot be read");
  }
  const absl::StatusOr<std::string> text = Fill(form.str(), fillings);
  RETURN_IF_ERROR(About(from.string(), text.status()));
  if (!(std::ofstream(to) << *text << std::flush)) {
    return absl::UnknownError(to.string() + ": cannot be written");
  }
  return absl::OkStatus();
}

absl::Status MakeAll(const std::filesystem::path& templates,
                     const std::filesystem::path& out) {
  for (const Product& product : Products()) {
    RETURN_IF_ERROR(Make(templates / product.template_name, product.fillings,
                         out / product.path));
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace tally::manual

int main(int argc, char** argv) {
  const absl::Status status =
      argc == 3 ? tally::manual::MakeAll(argv[1], argv[2])
                : absl::InvalidArgumentError("expected TEMPLATES and OUT");
  if (!status.ok()) std::cerr << "make-manual: " << status.message() << '\n';
  return status.ok() ? 0 : 2;
}
