// Archives in memory, built from readable steps:
//
//   Recipe recipe;
//   recipe.File("a", "banana").Commit().Remove("a").File("b", "x").Commit();
//   auto archive = recipe.Open();
//
// A step that fails throws, and so fails the test.

#pragma once

#include <map>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "lib/store/read/archive.h"
#include "lib/store/write/writer.h"
#include "lib/support/io/memory_file.h"
#include "tests/common/random_text.h"

namespace tally::test {

// Regular files: their bytes by path.
using Files = std::map<std::string, std::string>;

// A tiny layout, one thread and no parity.
WriteOptions TinyOptions(TextCodec codec = TextCodec::kPieceTrie);

// The codecs of the text in a random archive.
enum class Codecs { kPieceTries, kLineTries, kMixed };
inline constexpr Codecs kAllCodecs[] = {Codecs::kPieceTries, Codecs::kLineTries,
                                        Codecs::kMixed};

class Recipe {
 public:
  explicit Recipe(WriteOptions options = TinyOptions(), std::string bytes = "");

  Recipe& File(const std::string& path, const std::string& bytes);
  Recipe& Add(const Files& files);
  // Each run of at least `shortest_hole` zeros becomes a hole.
  Recipe& Sparse(const std::string& path, const std::string& bytes,
                 size_t shortest_hole = 1);
  // In a stored segment of its own. Not empty, and not UTF-16.
  Recipe& Stored(const std::string& path, const std::string& bytes);
  // Any member; `bytes` are a regular file's.
  Recipe& Put(Member member, const std::string& bytes = "");
  Recipe& Remove(const std::string& path);
  Recipe& Commit();
  // Commits any change under way. Later ones code their text with `codec`.
  Recipe& Use(TextCodec codec);

  // The writer of the change under way.
  Writer& writer();

  // These three commit first, if need be.
  std::string Bytes();
  std::unique_ptr<Archive> Open();
  const std::shared_ptr<MemoryFile>& file();

  // What the archive should hold.
  const Files& files() const { return files_; }

 private:
  Recipe& PutContent(Member member, const std::string& bytes, Content& content);

  WriteOptions options_;
  std::shared_ptr<MemoryFile> file_;
  std::unique_ptr<Writer> writer_;
  Files files_;
};

absl::StatusOr<std::unique_ptr<Archive>> OpenBytes(std::string bytes,
                                                   OpenOptions options = {});

// The bytes of every regular file, or the first failure.
absl::StatusOr<Files> ReadFiles(const Archive& archive, int threads = 1);

// A few commits over a dozen paths, with duplicates, removals, holes, empty and
// cut members, and some that are stored. `codecs`, if set, overrides the
// layout's codec; kMixed takes turns, commit by commit. It draws no more random
// numbers, so one seed gives the same files with each.
Recipe RandomRecipe(std::mt19937& random, std::string_view alphabet,
                    WriteOptions options = TinyOptions(),
                    std::optional<Codecs> codecs = std::nullopt);

}  // namespace tally::test
