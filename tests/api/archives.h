// Archives made and read through the public interface alone.

#pragma once

#include <gmock/gmock.h>

#include <atomic>
#include <functional>
#include <map>
#include <string>

#include "lib/include/tally/tally.h"
#include "tests/common/scratch.h"
#include "tests/common/status.h"

namespace tally::test {

using Files = std::map<std::string, std::string>;

MATCHER_P(FailsWith, code, "") {
  *result_listener << StatusOf(arg);
  return StatusOf(arg).code() == code;
}

class Api : public testing::Test {
 protected:
  using enum absl::StatusCode;

  // Returns its path.
  std::string Make(const char* name, const Files& files) const {
    Transaction change = Transaction::Create(scratch_.Path(name)).value();
    for (const auto& [path, bytes] : files)
      EXPECT_OK(change.Put({.path = path}, bytes));
    EXPECT_OK(change.Commit());
    return scratch_.Path(name);
  }

  static Files FilesOf(const Reader& reader) {
    Files files;
    EXPECT_OK(reader.List("", [&](const MemberInfo& member) {
      if (member.type == MemberInfo::Type::kFile) {
        files[member.path] = reader.Read(member.path).value();
      }
      return true;
    }));
    return files;
  }

  static Files FilesIn(const std::string& archive) {
    return FilesOf(Reader::Open(archive).value());
  }

  Scratch scratch_;
};

class StringSource final : public Source {
 public:
  explicit StringSource(std::string bytes) : bytes_(std::move(bytes)) {}

  const std::string& name() const override { return name_; }
  absl::StatusOr<uint64_t> Size() const override { return bytes_.size(); }
  absl::Status Read(uint64_t offset, std::span<char> out) const override {
    if (fault) return fault();
    if (offset + out.size() > bytes_.size()) return absl::DataLossError("ends");
    bytes_read += bytes_.copy(out.data(), out.size(), offset);
    return absl::OkStatus();
  }

  std::function<absl::Status()> fault;
  mutable std::atomic<uint64_t> bytes_read = 0;

 private:
  const std::string name_ = "string";
  const std::string bytes_;
};

class CollectingSink final : public Sink {
 public:
  const std::string& name() const override { return name_; }
  absl::Status Append(std::string_view more) override {
    bytes += more;
    return fault;
  }
  absl::Status Finish() override {
    ++finished;
    return absl::OkStatus();
  }

  std::string bytes;
  absl::Status fault;
  int finished = 0;

 private:
  const std::string name_ = "sink";
};

class StringStream final : public Stream {
 public:
  explicit StringStream(std::string bytes) : rest_(std::move(bytes)) {}

  const std::string& name() const override { return name_; }
  absl::StatusOr<size_t> Read(std::span<char> out) override {
    const size_t size = rest_.copy(out.data(), out.size());
    rest_.erase(0, size);
    return size;
  }

 private:
  const std::string name_ = "stream";
  std::string rest_;
};

inline std::string NumberedLines(int count) {
  std::string text;
  for (int i = 0; i < count; ++i)
    text += std::to_string(i * 7919LL % 1000003) + "\n";
  return text;
}

}  // namespace tally::test
