// PackFiles, AddFiles and Extract.

#include <fcntl.h>
#include <gtest/gtest.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <thread>

#include "tests/api/archives.h"

namespace tally::test {
namespace {

using testing::HasSubstr;
using testing::Not;

// Gives one byte at a time, and then throws if it is told to.
class TrickleStream final : public Stream {
 public:
  explicit TrickleStream(std::string_view bytes, bool throws = false)
      : rest_(bytes), throws_(throws) {}

  const std::string& name() const override { return name_; }
  absl::StatusOr<size_t> Read(std::span<char> out) override {
    if (rest_.empty() && throws_) throw std::runtime_error("broken");
    const size_t got = rest_.copy(out.data(), 1);
    rest_.remove_prefix(got);
    return got;
  }

 private:
  const std::string name_ = "trickle";
  std::string_view rest_;
  bool throws_;
};

struct PackedBytes final : Sink {
  const std::string& name() const override { return sink_name; }
  absl::Status Append(std::string_view more) override {
    bytes += more;
    return absl::OkStatus();
  }

  const std::string sink_name = "bytes";
  std::string bytes;
};

// Makes fchmod fail on this thread and those that it starts.
bool DisableFchmod() {
  sock_filter code[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fchmod, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOTSUP),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
  const sock_fprog program = {std::size(code), code};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

class FilesApi : public Api {
 protected:
  FilesApi() {
    extract_.directory = scratch_.Path("out");
    extract_.job.notice = [this](const absl::Status& notice) {
      notices_.push_back(notice);
    };
  }

  Reader Open() const { return Reader::Open(archive_).value(); }

  const std::string archive_ = scratch_.Path("a.tly");
  ExtractOptions extract_;
  std::vector<absl::Status> notices_;
};

TEST_F(FilesApi, PacksAStreamAndFilesToASink) {
  scratch_.Write("f", "file");
  PackedBytes sink;
  ASSERT_OK(PackFiles(sink, {.paths = {"f"},
                             .directory = scratch_.Path(),
                             .stream = std::make_shared<TrickleStream>("text"),
                             .stream_name = "-"}));
  EXPECT_EQ(FilesOf(*Reader::Open(std::make_shared<StringSource>(sink.bytes))),
            (Files{{"-", "text"}, {"f", "file"}}));
}

TEST_F(FilesApi, AStreamThatThrowsLeavesNoArchive) {
  EXPECT_THAT(
      AddFiles(archive_, {.stream = std::make_shared<TrickleStream>("x", true),
                          .stream_name = "x"}),
      FailsWith(kAborted));
  EXPECT_FALSE(std::filesystem::exists(archive_));
}

TEST_F(FilesApi, ANoticeNamesItsOptionInAPayloadAndNoFlag) {
  scratch_.Run("echo text | gzip >f");
  ASSERT_OK(PackFiles(archive_, {.paths = {"f"}, .directory = scratch_.Path()},
                      {.job = extract_.job}));
  ASSERT_EQ(notices_.size(), 1);
  EXPECT_THAT(std::string(notices_[0].message()), Not(HasSubstr("--")));
  EXPECT_EQ(notices_[0].GetPayload(kOptionPayload), absl::Cord("decompress"));
}

TEST_F(FilesApi, WaitsForALeaseToBeGivenUp) {
  scratch_.Write("f", "leased");
  const auto previous = std::signal(SIGIO, SIG_IGN);
  const int fd = open(scratch_.Path("f").c_str(), O_RDWR | O_CLOEXEC);
  if (fcntl(fd, F_SETLEASE, F_WRLCK) != 0) GTEST_SKIP() << "no leases here";
  std::jthread holder([fd](const std::stop_token& stop) {
    while (fcntl(fd, F_GETLEASE) == F_WRLCK && !stop.stop_requested()) {
      std::this_thread::yield();
    }
    close(fd);
  });
  ASSERT_OK(
      PackFiles(archive_, {.paths = {"f"}, .directory = scratch_.Path()}));
  std::signal(SIGIO, previous);
  EXPECT_EQ(FilesIn(archive_), (Files{{"f", "leased"}}));
}

TEST_F(FilesApi, ExtractsWhatIsChosenAndNotExcluded) {
  Make("a.tly", {{"d/a.c", "a"}, {"d/a.o", "o"}, {"e/b.c", "b"}});
  std::vector<std::string> extracted;
  extract_.members = {"d"};
  extract_.exclude = {"*.o"};
  extract_.strip_components = 1;
  extract_.extracted = [&](std::string_view path) {
    extracted.emplace_back(path);
  };
  ASSERT_OK(Extract(Open(), extract_));
  EXPECT_THAT(extracted, testing::ElementsAre("a.c"));
  EXPECT_EQ(scratch_.Run("ls out; cat out/a.c").out, "a.c\na");
}

TEST_F(FilesApi, AProblemThatNobodyHearsFailsTheExtraction) {
  Make("a.tly", {{"f", "text"}});
  extract_.members = {"f", "missing"};
  EXPECT_THAT(Extract(Open(), extract_), FailsWith(kNotFound));
  EXPECT_FALSE(std::filesystem::exists(extract_.directory));
  extract_.members = {};
  scratch_.Write("out/f/in-the-way", "");
  EXPECT_FALSE(Extract(Open(), extract_).ok());
}

TEST_F(FilesApi, ASourcesFailureEndsTheExtractionAndIsNoMembersProblem) {
  Make("a.tly", {{"f", NumberedLines(100)}});
  const auto source = std::make_shared<StringSource>(scratch_.Read("a.tly"));
  const Reader reader = Reader::Open(source).value();
  extract_.job.problem = [](const absl::Status& s) { ADD_FAILURE() << s; };
  for (int round = 0; round < 2; ++round) {  // The second has the catalog.
    source->fault = [] { return absl::UnavailableError("offline"); };
    EXPECT_THAT(Extract(reader, extract_), FailsWith(kUnavailable));
    source->fault = nullptr;
    ASSERT_OK(reader.Find("f"));
  }
  EXPECT_OK(Extract(reader, extract_));
}

TEST_F(FilesApi, WhatNoFilesystemHereCanHoldIsOneNotice) {
  Transaction change = Transaction::Create(archive_).value();
  for (const char* path : {"a", "b"}) {
    ASSERT_OK(change.Put(
        {.path = path, .attributes = {{"com.apple.provenance", "x"}}}, path));
  }
  ASSERT_OK(change.Commit());
  bool disabled = false;
  std::thread([&] {
    disabled = DisableFchmod();
    EXPECT_OK(Extract(Open(), extract_));
  }).join();
  EXPECT_EQ(scratch_.Run("cat out/a out/b").out, "ab");
  ASSERT_EQ(notices_.size(), disabled ? 2 : 1);
  EXPECT_THAT(std::string(notices_[0].message()), HasSubstr("com.apple"));
}

}  // namespace
}  // namespace tally::test
