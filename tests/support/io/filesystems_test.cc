// Filesystems and descriptors that lack what a local disk has.

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <string>
#include <thread>
#include <vector>

#include "lib/include/tally/job.h"
#include "lib/support/base/descriptor.h"
#include "lib/support/io/disk_file.h"
#include "lib/support/io/disk_source.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace {

// If not zero, the errno with which the call fails.
int flock_error = 0;
int fchmod_error = 0;
int directory_fsync_error = 0;

template <typename... Arguments>
int FailOrCall(int error, int call, Arguments... arguments) {
  if (error == 0) return static_cast<int>(syscall(call, arguments...));
  errno = error;
  return -1;
}

}  // namespace

// These take the place of the C library's, in this program.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int flock(int fd, int operation) noexcept {
  return FailOrCall(flock_error, SYS_flock, fd, operation);
}

extern "C" int fchmod(int fd, mode_t mode) noexcept {
  return FailOrCall(fchmod_error, SYS_fchmod, fd, mode);
}

extern "C" int fsync(int fd) {
  struct stat file {};
  const bool directory = fstat(fd, &file) == 0 && S_ISDIR(file.st_mode);
  return FailOrCall(directory ? directory_fsync_error : 0, SYS_fsync, fd);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

namespace tally::test {
namespace {

class Filesystem : public testing::Test {
 protected:
  Filesystem() { scratch_.Write("a", "old"); }
  ~Filesystem() override {
    flock_error = fchmod_error = directory_fsync_error = 0;
  }

  absl::Status Replace(std::string_view bytes,
                       Locking locking = Locking::kOn) const {
    ASSIGN_OR_RETURN(
        const auto file,
        NewFile::Create(scratch_.Path("a"), NewFile::IfExists::kReplace,
                        nullptr, locking));
    RETURN_IF_ERROR(file->Write(0, bytes));
    return file->Publish();
  }

  Scratch scratch_;
};

absl::StatusOr<std::string> BytesOfSource(const Source& source) {
  ASSIGN_OR_RETURN(const uint64_t size, source.Size());
  std::string bytes(size, '\0');
  RETURN_IF_ERROR(source.Read(0, bytes));
  return bytes;
}

TEST_F(Filesystem, NeedsNeitherFchmodNorADirectorysFsync) {
  for (const int error : {ENOTSUP, ENOSYS, EINVAL}) {
    fchmod_error = directory_fsync_error = error;
    EXPECT_OK(Replace(std::to_string(error)));
    EXPECT_EQ(scratch_.Read("a"), std::to_string(error));
  }
  directory_fsync_error = EIO;
  EXPECT_FALSE(Replace("new").ok());
}

TEST_F(Filesystem, WithoutLocksSaysSoAndCanDoWithout) {
  for (const int error : {ENOLCK, ENOTSUP, ENOSYS}) {
    flock_error = error;
    const absl::Status failure = Replace("new");
    EXPECT_THAT(failure.ToString(),
                testing::HasSubstr("does not support locks"));
    EXPECT_EQ(failure.GetPayload(kOptionPayload), absl::Cord("lock"));
    EXPECT_FALSE(OpenForUpdate(scratch_.Path("a"), nullptr).ok());
  }
  EXPECT_EQ(scratch_.Read("a"), "old");
  EXPECT_OK(OpenForUpdate(scratch_.Path("a"), nullptr, Locking::kOff));
  EXPECT_OK(Replace("new", Locking::kOff));
  EXPECT_EQ(scratch_.Read("a"), "new");
}

TEST_F(Filesystem, AWriterWaitsForALeaseToBeGivenUp) {
  std::signal(SIGIO, SIG_IGN);  // It would tell the holder of the writer.
  const Descriptor holder(open(scratch_.Path("a").c_str(), O_RDONLY));
  if (fcntl(holder.get(), F_SETLEASE, F_RDLCK) != 0) {
    GTEST_SKIP() << "the filesystem has no leases";
  }
  const std::jthread giving_up([&](const std::stop_token& stop) {
    while (!stop.stop_requested() &&
           fcntl(holder.get(), F_GETLEASE) == F_RDLCK) {
      std::this_thread::yield();
    }
    fcntl(holder.get(), F_SETLEASE, F_UNLCK);
  });
  EXPECT_OK(OpenForUpdate(scratch_.Path("a"), nullptr));
}

TEST_F(Filesystem, ANonBlockingPipeIsReadToItsEnd) {
  int ends[2];
  ASSERT_EQ(pipe(ends), 0);
  const Descriptor reading(ends[0]);
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
  const std::string bytes(1 << 20, 'x');  // The pipe often runs empty.
  const std::jthread writer([&] {
    const Descriptor writing(ends[1]);
    EXPECT_EQ(write(ends[1], bytes.data(), bytes.size()), std::ssize(bytes));
  });
  ASSERT_OK_AND_ASSIGN(const auto source, DuplicateForReading(ends[0], "pipe"));
  EXPECT_TRUE(BytesOfSource(*source).value_or("") == bytes);
}

TEST_F(Filesystem, MoreSourcesThanDescriptorsAreReadUnlessReplaced) {
  rlimit before{};
  getrlimit(RLIMIT_NOFILE, &before);
  const rlimit few = {64, before.rlim_max};
  setrlimit(RLIMIT_NOFILE, &few);
  std::vector<std::shared_ptr<Source>> sources;
  for (int i = 0; i < 200; ++i) {
    const std::string name = std::to_string(i);
    scratch_.Write(name, name);
    sources.push_back(
        OpenForReading(scratch_.Path(name), Reopening::kAllowed).value());
  }
  for (int i = 0; i < 200; ++i) {
    EXPECT_EQ(BytesOfSource(*sources[i]).value_or(""), std::to_string(i));
  }
  setrlimit(RLIMIT_NOFILE, &before);

  scratch_.Run("rm 0 100 101; printf new | tee 0 100; printf + >>102");
  EXPECT_EQ(BytesOfSource(*sources[0]).value_or(""), "0");
  EXPECT_EQ(BytesOfSource(*sources[102]).value_or(""), "102+");
  for (const int gone : {100, 101}) {
    EXPECT_THAT(BytesOfSource(*sources[gone]).status().ToString(),
                testing::HasSubstr("was replaced or removed"));
  }
}

}  // namespace
}  // namespace tally::test
