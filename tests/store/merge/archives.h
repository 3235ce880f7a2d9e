// Archives in memory, changed as the commands change them.

#pragma once

#include <map>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "lib/store/merge/merge.h"
#include "lib/support/io/memory_file.h"

namespace tally::test {

// Contents by path. A path that ends in a slash is a directory.
using Tree = std::map<std::string, std::string>;
using ArchiveFile = std::shared_ptr<MemoryFile>;

// Small enough to sort in no time, large enough to hold what pack would weigh.
inline constexpr Layout kSmallLayout{1 << 14, 64, 256, 16, 5, 256, 16};

inline Layout WithCodec(Layout layout, TextCodec codec) {
  layout.text_codec = codec;
  return layout;
}

// The functions that give no status fail the test instead.

ArchiveFile PackTree(const Tree& tree, const Layout& layout, int64_t mtime = 0);
// Folds small segments, as add does. The layout alone decides the codec.
void AddTree(const ArchiveFile& file, const Tree& tree, const Layout& layout,
             int64_t mtime = 0);
void RemovePaths(const ArchiveFile& file, const std::vector<std::string>& paths,
                 const Layout& layout);

// With `prefix`, input i goes below the directory "i".
absl::StatusOr<ArchiveFile> MergeFiles(const std::vector<ArchiveFile>& files,
                                       const MergeOptions& options,
                                       bool prefix = false);

std::unique_ptr<Archive> OpenFile(const ArchiveFile& file);
Tree ReadTree(const ArchiveFile& file);
Member MemberAt(const ArchiveFile& file, const std::string& path);
std::string SegmentBody(const ArchiveFile& file, size_t index);
std::vector<format::Codec> CodecsIn(const ArchiveFile& file);

// Lines of words from a small vocabulary.
std::string RandomProse(std::mt19937& rng, size_t size);
std::string RandomNoise(std::mt19937& rng, size_t size);
// Files named `directory` and a number.
Tree RandomTree(std::mt19937& rng, const std::string& directory, int files,
                size_t size);

}  // namespace tally::test
