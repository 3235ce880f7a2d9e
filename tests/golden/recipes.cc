// golden_recipes v1|v2: writes that folder's archives and listings to the
// current directory. It replaces no file.

#include "tests/golden/recipes.h"

#include <cstdio>
#include <exception>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>

namespace tally::test {
namespace {

void Save(const std::string& path, const std::string& bytes) {
  if (std::filesystem::exists(path) ||
      !(std::ofstream(path) << bytes << std::flush)) {
    throw std::runtime_error(path + " exists, or cannot be written");
  }
}

Stories StoriesOf(const std::string& folder) {
  if (folder == "v1") return StoriesOfFormat1();
  if (folder == "v2") return StoriesOfFormat2();
  throw std::runtime_error("usage: golden_recipes v1|v2");
}

}  // namespace

Story Derived(const std::string& script, const Story& x, const Story& y) {
  Story story;
  story.ExpectAllOf(x).ExpectAllOf(y);
  story.Run(script, {{"x.tly", x.bytes()}, {"y.tly", y.bytes()}});
  return story;
}

}  // namespace tally::test

int main(int argc, char** argv) {
  using tally::test::Save, tally::test::StoriesOf;
  try {
    for (const auto& [name, story] : StoriesOf(argc == 2 ? argv[1] : "")) {
      Save(name + ".tly", story.bytes());
      Save(name + ".txt", story.listings());
    }
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "%s\n", failure.what());
    return 2;
  }
}
