// URLs, against a server on loopback. tests/remote has the faults.

#include <gmock/gmock.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "tests/api/archives.h"

namespace tally::test {
namespace {

class Urls : public Api {
 protected:
  void SetUp() override {
    for (const char* name : {"http_proxy", "all_proxy", "ALL_PROXY",
                             "AWS_PROFILE", "AWS_DEFAULT_PROFILE"}) {
      unsetenv(name);
    }
    setenv("AWS_CONFIG_FILE", "/dev/null", 1);
    setenv("AWS_SHARED_CREDENTIALS_FILE", "/dev/null", 1);
    const std::string pipe = scratch_.Path("url");
    ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
    server_ = popen(
        ("exec >'" + pipe + "' python3 -B '" +
         SourcePath("tests/remote/servers.py") + "' '" + scratch_.Path() + "'")
            .c_str(),
        "we");
    std::ifstream(pipe) >> url_;
    ASSERT_THAT(url_, testing::StartsWith("http://127.0.0.1:"));
  }

  void TearDown() override {
    if (server_ != nullptr) pclose(server_);
  }

  std::string WriteNoise(const char* name, size_t size) {
    std::string bytes(size, '\0');
    for (char& byte : bytes) byte = static_cast<char>(noise_());
    scratch_.Write(name, bytes);
    return bytes;
  }

  static void ReadAtRandom(const Source& source, const std::string& model,
                           unsigned seed) {
    std::mt19937 random(seed);
    for (int batch = 0; batch < 6; ++batch) {
      std::vector<std::string> outs(random() % 6);
      std::vector<ReadRequest> requests;
      for (std::string& out : outs) {
        out.resize(random() % (size_t{1} << random() % 19));
        const size_t last = model.size() - out.size();
        requests.push_back({random() % 8 == 0 ? last : random() % last, out});
      }
      ASSERT_TRUE(source.ReadBatch(requests).ok()) << "seed " << seed;
      for (size_t i = 0; i < outs.size(); ++i) {
        EXPECT_TRUE(outs[i] == model.substr(requests[i].offset, outs[i].size()))
            << "seed " << seed;
      }
    }
  }

  std::mt19937 noise_;
  FILE* server_ = nullptr;
  std::string url_;
};

TEST_F(Urls, GiveTheSameBytesToEveryThreadWithAnyCache) {
  const std::string model = WriteNoise("noise", 2'200'000);
  for (const uint64_t cache_bytes : {0, 300'000, 9'000'000}) {
    const Remote remote(
        {.connections = 3,
         .cache_directory = cache_bytes ? scratch_.Path("c") : "",
         .cache_bytes = cache_bytes});
    const auto source = remote.Open(url_ + "/noise").value();
    EXPECT_EQ(remote.totals().rounds, 1);
    EXPECT_EQ(source->Size().value(), model.size());
    EXPECT_GT(source->Costs().latency.count(), 0);
    EXPECT_EQ(source->Costs().requests_in_flight, 3);
    std::vector<std::jthread> threads;
    threads.reserve(4);
    for (unsigned seed = 0; seed < 4; ++seed) {
      threads.emplace_back([&, seed] { ReadAtRandom(*source, model, seed); });
    }
    threads.clear();
    std::string out(2, '\0');
    EXPECT_THAT(source->Read(model.size() - 1, out), FailsWith(kDataLoss));
    EXPECT_TRUE(source->Read(500'000, out).ok() &&
                source->Read(500'001, out).ok());
    EXPECT_EQ(remote.totals().cached_bytes > 0, cache_bytes > 0);
  }

  const auto source = OpenSource(url_ + "/noise").value();
  const pid_t child = fork();
  ReadAtRandom(*source, model, child == 0 ? 5 : 6);
  if (child == 0) _exit(HasFailure() ? 1 : 0);
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);

  std::string out(10, '\0');
  WriteNoise("noise", model.size());
  EXPECT_THAT(source->Read(100'000, out), FailsWith(kFailedPrecondition));
  unlink(scratch_.Path("noise").c_str());
  EXPECT_THAT(source->Read(100'000, out), FailsWith(kFailedPrecondition));
}

TEST_F(Urls, AreReadByEveryCallThatTakesAName) {
  scratch_.Write("logs/notes.txt", "");
  Make("logs/a.tly", {{"a", "banana"}});
  Make("logs/b.tly", {{"b", "bandana"}});
  const std::string a = url_ + "/logs/a.tly";
  EXPECT_EQ(FilesIn(a), Files({{"a", "banana"}}));
  EXPECT_THAT(Reader::Open(a + "x"), FailsWith(kNotFound));

  const Remote remote({.endpoint_url = url_,
                       .region = "test",
                       .access_key_id = "id",
                       .secret_access_key = "key"});
  const ReaderSet set({a + "?secret", "s3://logs/b.tly"}, {.remote = remote});
  EXPECT_EQ(set.name(0), a);
  EXPECT_EQ(set.Get(0)->name(), a);
  EXPECT_EQ(set.Get(1)->Count("an").value(), 2);
  EXPECT_EQ(remote.totals().requests, 4);

  EXPECT_THAT(remote.List("s3://logs/n").value(),
              testing::ElementsAre("s3://logs/notes.txt"));
  EXPECT_EQ(FindArchives("s3://logs", remote)->size(), 2);
  EXPECT_THAT(FindArchives("s3://logs/none/", remote), FailsWith(kNotFound));
  EXPECT_THAT(remote.List(url_ + "/"), FailsWith(kInvalidArgument));
  EXPECT_THAT(remote.Open("s3://logs/"), FailsWith(kInvalidArgument));

  const ArchiveSet both = {.inputs = {{a}, {"s3://logs/b.tly"}},
                           .remote = remote};
  EXPECT_OK(Merge(scratch_.Path("both"), both));
  EXPECT_EQ(FilesIn(scratch_.Path("both")).size(), 2);
  EXPECT_THAT(Merge(a, both), FailsWith(kInvalidArgument));
  EXPECT_THAT(Transaction::Update(a), FailsWith(kInvalidArgument));
  for (const RemoteOptions& bad : {RemoteOptions{.connections = 0},
                                   {.retries = -1},
                                   {.timeout_seconds = 0}}) {
    EXPECT_THAT(Remote(bad).Open(a), FailsWith(kInvalidArgument));
  }
}

TEST(NameOfUrl, HoldsNoSecret) {
  EXPECT_EQ(NameOf("HTTPS://me:p@ss@host:8/a@b?sig=c#d"), "HTTPS://host:8/a@b");
  EXPECT_EQ(NameOf("http://me:p/a?ss@host/a"), "http://host/a");
  EXPECT_EQ(NameOf("http://[::1]:8/a@b"), "http://[::1]:8/a@b");
  EXPECT_EQ(NameOf("s3://id:k/ey@bucket/a"), "s3://bucket/a");
  EXPECT_EQ(NameOf("s3://bucket/what?#.tly"), "s3://bucket/what?#.tly");
  EXPECT_EQ(NameOf("./http://a?b"), "./http://a?b");
  EXPECT_FALSE(IsUrl("http:/a"));
}

}  // namespace
}  // namespace tally::test
