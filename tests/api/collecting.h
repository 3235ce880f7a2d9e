// A directory of logs, and the archive that collects it.

#pragma once

#include <zlib.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <string>
#include <utility>
#include <vector>

#include "tests/api/archives.h"

namespace tally::test {

using LogTexts = std::vector<std::string>;

class Collecting : public Api {
 protected:
  void SetUp() override { std::filesystem::create_directory(PathOfLog("")); }

  std::string PathOfLog(const std::string& name) const {
    return scratch_.Path("log/" + name);
  }
  void WriteLog(const std::string& name, const std::string& bytes) const {
    scratch_.Write("log/" + name, bytes);
  }
  void AppendLog(const std::string& name, const std::string& bytes) const {
    std::ofstream(PathOfLog(name), std::ios::app | std::ios::binary) << bytes;
  }
  void RenameLog(const std::string& from, const std::string& to) const {
    std::filesystem::rename(PathOfLog(from), PathOfLog(to));
  }
  void WriteGzip(const std::string& name, const std::string& bytes) const {
    gzFile file = gzopen(PathOfLog(name).c_str(), "wb1");
    gzwrite(file, bytes.data(), bytes.size());
    gzclose(file);
  }
  void AgeLog(const std::string& name, int hours) const {
    std::filesystem::last_write_time(
        PathOfLog(name), std::filesystem::file_time_type::clock::now() -
                             std::chrono::hours(hours));
  }

  absl::StatusOr<CommitInfo> TryCollect(FileSet logs = {},
                                        ChangeOptions options = {}) {
    said_.clear();
    if (logs.paths.empty() && !logs.stream) logs.paths = {"log"};
    logs.directory = scratch_.Path();
    options.job.threads = 1;
    options.job.problem = [this](const absl::Status& problem) {
      said_ += "warning: " + std::string(problem.message()) + "\n";
    };
    options.job.notice = [this](const absl::Status& notice) {
      said_ += std::string(notice.message()) + "\n";
    };
    return CollectLogs(archive_, logs, options);
  }

  // The members' contents afterwards, sorted.
  LogTexts Collected(const FileSet& logs = {}) {
    EXPECT_OK(TryCollect(logs));
    LogTexts texts;
    for (auto& [path, text] : FilesIn(archive_))
      texts.push_back(std::move(text));
    std::ranges::sort(texts);
    return texts;
  }

  bool IsSound() const {
    return Verify(Reader::Open(archive_).value()).value().sound();
  }

  // Lines that no other call gives.
  std::string FreshLines(int count) {
    std::string text;
    for (int i = 0; i < count; ++i) {
      text += "line " + std::to_string(++lines_ + 1'000'000) + " of the log\n";
    }
    return text;
  }

  std::string archive_ = scratch_.Path("logs.tly");
  std::string said_;
  int lines_ = 0;
};

}  // namespace tally::test
