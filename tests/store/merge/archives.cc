#include "tests/store/merge/archives.h"

#include <gtest/gtest.h>

#include "lib/store/merge/fold.h"
#include "lib/store/read/contents.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

void PutTree(Writer& writer, const Tree& tree, int64_t mtime) {
  uint64_t bytes = 0;
  for (const auto& [path, text] : tree) bytes += text.size();
  ASSERT_OK(writer.BeginBatch(bytes));
  for (const auto& [path, text] : tree) {
    Member member{.path = path, .mode = 0644, .mtime = {mtime}};
    if (path.ends_with('/')) {
      member.path.pop_back();
      member.type = MemberType::kDirectory;
      ASSERT_OK(writer.Put(member));
    } else {
      MemoryContent content(text);
      ASSERT_OK(writer.Put({member}, content));
    }
  }
  ASSERT_OK(FoldSmallSegments(writer));
  ASSERT_OK(writer.Commit());
}

}  // namespace

ArchiveFile PackTree(const Tree& tree, const Layout& layout, int64_t mtime) {
  auto file = std::make_shared<MemoryFile>();
  PutTree(*Writer::Create(file, {.layout = layout}).value(), tree, mtime);
  return file;
}

void AddTree(const ArchiveFile& file, const Tree& tree, const Layout& layout,
             int64_t mtime) {
  ASSERT_OK_AND_ASSIGN(
      const auto writer,
      Writer::Update(file, {.operation = format::Operation::kAdd,
                            .format = format::kLatestFormat,
                            .layout = layout}));
  PutTree(*writer, tree, mtime);
}

void RemovePaths(const ArchiveFile& file, const std::vector<std::string>& paths,
                 const Layout& layout) {
  ASSERT_OK_AND_ASSIGN(
      const auto writer,
      Writer::Update(
          file, {.operation = format::Operation::kRemove, .layout = layout}));
  for (const std::string& path : paths) ASSERT_OK(writer->Remove(path));
  ASSERT_OK(writer->Commit());
}

absl::StatusOr<ArchiveFile> MergeFiles(const std::vector<ArchiveFile>& files,
                                       const MergeOptions& options,
                                       bool prefix) {
  std::vector<std::unique_ptr<Archive>> archives;
  std::vector<MergeInput> inputs;
  for (const ArchiveFile& file : files) {
    ASSIGN_OR_RETURN(archives.emplace_back(), Archive::Open(file));
    inputs.push_back(
        {archives.back().get(), prefix ? std::to_string(inputs.size()) : ""});
  }
  auto out = std::make_shared<MemoryFile>();
  RETURN_IF_ERROR(MergeArchives(inputs, out, options).status());
  return out;
}

std::unique_ptr<Archive> OpenFile(const ArchiveFile& file) {
  return Archive::Open(file).value();
}

Tree ReadTree(const ArchiveFile& file) {
  const std::unique_ptr<Archive> archive = OpenFile(file);
  Tree tree;
  for (const std::vector<Member> all = archive->catalog().All().value();
       const Member& member : all) {
    const bool directory = member.type == MemberType::kDirectory;
    tree[member.path + (directory ? "/" : "")] =
        ReadRange(*archive, member, 0, member.size).value();
  }
  return tree;
}

Member MemberAt(const ArchiveFile& file, const std::string& path) {
  return OpenFile(file)->catalog().Find(path).value().value();
}

std::string SegmentBody(const ArchiveFile& file, size_t index) {
  const std::unique_ptr<Archive> archive = OpenFile(file);
  const auto records =
      archive->OpenFrame(archive->commit().segments.at(index).frame);
  std::string body(records->body_bytes(), 0);
  EXPECT_OK(records->ReadBody(body));
  return body;
}

std::vector<format::Codec> CodecsIn(const ArchiveFile& file) {
  const std::unique_ptr<Archive> archive = OpenFile(file);
  std::vector<format::Codec> codecs;
  for (const format::SegmentEntry& segment : archive->commit().segments) {
    codecs.push_back(archive->OpenSegment(segment.id).value()->codec());
  }
  return codecs;
}

std::string RandomProse(std::mt19937& rng, size_t size) {
  constexpr std::array kWords = {"row ",  "page ",  "trie ",  "piece ",
                                 "of ",   "a ",     "count ", "sample\n",
                                 "end\n", "block ", "walk ",  "the "};
  std::string text;
  while (text.size() < size) text += kWords[rng() % kWords.size()];
  text.resize(size);
  return text;
}

std::string RandomNoise(std::mt19937& rng, size_t size) {
  std::string bytes(size, 0);
  for (char& byte : bytes) byte = static_cast<char>(rng());
  return bytes;
}

Tree RandomTree(std::mt19937& rng, const std::string& directory, int files,
                size_t size) {
  Tree tree;
  for (int i = 0; i < files; ++i) {
    tree[directory + std::to_string(1000 + i)] = RandomProse(rng, size);
  }
  return tree;
}

}  // namespace tally::test
