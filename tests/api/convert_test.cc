// Import, Export and Mount.

#include <filesystem>
#include <future>
#include <utility>

#include "tests/api/archives.h"
#include "tests/common/foreign_archives.h"

namespace tally::test {
namespace {

// Gives a few bytes at a time.
class TricklingStream final : public Stream {
 public:
  explicit TricklingStream(std::string bytes) : bytes_(std::move(bytes)) {}

  const std::string& name() const override { return name_; }
  absl::StatusOr<size_t> Read(std::span<char> out) override {
    const size_t size =
        bytes_.copy(out.data(), std::min<size_t>(out.size(), 7));
    bytes_.erase(0, size);
    return size;
  }

 private:
  const std::string name_ = "stream";
  std::string bytes_;
};

struct ExportedBytes final : Sink {
  const std::string& name() const override { return title; }
  absl::Status Append(std::string_view more) override {
    bytes += more;
    return absl::OkStatus();
  }
  absl::Status Finish() override {
    finished = true;
    return absl::OkStatus();
  }

  std::string title = "sink";
  std::string bytes;
  bool finished = false;
};

TEST_F(Api, ImportsFromPathsSourcesAndStreams) {
  scratch_.Write("a.tar", TarEntry("a", "1") + TarEnd());
  const ImportSet set = {
      {{.path = scratch_.Path("a.tar")},
       {.source = std::make_shared<StringSource>(SevenZip(u"b", 0))},
       {.stream = std::make_shared<TricklingStream>(Zip({{"c", "3"}}))}}};
  ExportedBytes sink;
  EXPECT_EQ(Import(sink, set).value().members, 3);
  EXPECT_TRUE(sink.finished);
  EXPECT_EQ(
      FilesOf(Reader::Open(std::make_shared<StringSource>(sink.bytes)).value()),
      (Files{{"a", "1"}, {"b", "hello"}, {"c", "3"}}));
}

TEST_F(Api, ImportReturnsASourcesFailureAndChangesNothing) {
  const std::string archive = Make("a.tly", {{"old", "1"}});
  const auto source = std::make_shared<StringSource>(Zip({{"a"}}));
  const ImportSet set = {{{.source = source}}};
  source->fault = [] { return absl::UnavailableError("later"); };
  EXPECT_THAT(Import(archive, set), FailsWith(kUnavailable));
  EXPECT_THAT(Import(archive, {{{.path = "-"}}}), FailsWith(kNotFound));
  EXPECT_THAT(Import(archive, {}), FailsWith(kInvalidArgument));
  source->fault = nullptr;
  EXPECT_EQ(Import(archive, set).value().number, 2);
}

TEST_F(Api, WhatExportGivesASinkImportsAsItWas) {
  const Files files = {{"a\\b", "1"}, {"e\u0301", "2"}, {"\xff\\", "3"}};
  const Reader reader = Reader::Open(Make("a.tly", files)).value();
  using enum ExportFormat;
  for (const ExportFormat format :
       {kTar, kTarGzip, kTarBzip2, kTarXz, kTarZstd, kTarLz4, kZip}) {
    ExportedBytes sink;
    ASSERT_OK(Export(reader, sink, {.format = format}));
    EXPECT_TRUE(sink.finished);
    const std::string copy = scratch_.Path("copy.tly");
    const auto source = std::make_shared<StringSource>(sink.bytes);
    ASSERT_OK(Import(copy, {{{.source = source}}}));
    EXPECT_EQ(FilesIn(copy), files);
    std::filesystem::remove(copy);
  }
}

TEST_F(Api, AnExportThatFailsLeavesNoFile) {
  const Reader reader = Reader::Open(Make("a.tly", {{"a", "1"}})).value();
  const std::string out = scratch_.Path("out.tar");
  EXPECT_THAT(Export(reader, out, {.names = {"a", "b"}}), FailsWith(kNotFound));
  EXPECT_THAT(Export(reader, out, {.exported = [](auto) { throw 1; }}),
              FailsWith(kAborted));
  EXPECT_THAT(Export(reader, out + ".Z"), FailsWith(kInvalidArgument));
  ASSERT_OK(Export(reader, out));
  EXPECT_THAT(Export(reader, out), FailsWith(kAlreadyExists));
  EXPECT_OK(Export(reader, out, {.replace = true}));
}

TEST_F(Api, AMountServesUntilItIsStopped) {
  const Reader reader = Reader::Open(Make("a.tly", {{"a", "text"}})).value();
  const std::string directory = scratch_.Path("m");
  EXPECT_FALSE(Mount::Open(reader, directory).ok());
  std::filesystem::create_directory(directory);
  absl::StatusOr<Mount> mount = Mount::Open(reader, directory);
  if (absl::IsFailedPrecondition(mount.status()))
    GTEST_SKIP() << mount.status();
  ASSERT_OK(mount);
  auto served = std::async(std::launch::async, [&] { return mount->Serve(); });
  EXPECT_EQ(scratch_.Read("m/a"), "text");
  mount->Stop();
  EXPECT_OK(served.get());
  EXPECT_TRUE(std::filesystem::is_empty(directory));
  EXPECT_THAT(mount->Serve(), FailsWith(kFailedPrecondition));
}

}  // namespace
}  // namespace tally::test
