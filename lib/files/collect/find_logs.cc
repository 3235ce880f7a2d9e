#include "lib/files/collect/find_logs.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "lib/files/common/compression.h"

namespace tally {
namespace {

using LogMark = RotatedName::Mark;

// Reads all that the names tell.
std::deque<LogFile> NameLogFiles(const Inputs& inputs) {
  std::set<std::string> paths;
  for (const Input* input : inputs) {
    if (input->member.type == MemberType::kFile) {
      paths.insert(input->member.path);
    }
  }
  const auto exists = [&](const std::string& path) {
    return paths.contains(path);
  };
  std::deque<LogFile> files;
  std::map<std::string, std::pair<Time, std::string>> latest;  // By source.
  const auto age_of = [](const LogFile& file) {
    return std::pair(file.input->member.mtime, file.input->member.path);
  };
  for (const Input* input : inputs) {
    if (input->member.type != MemberType::kFile) continue;
    const std::string& path = input->member.path;
    const std::string plain = PlainName(path);
    LogFile& file = files.emplace_back();
    file.input = input;
    file.name = ParseRotatedName(path, exists);
    file.source_live = exists(file.name.source);
    file.has_plain_twin = plain != path && exists(plain);
    file.rotated = plain != path || file.name.mark == LogMark::kNumber;
    if (file.rotated) continue;
    auto& newest = latest[file.name.source];
    newest = std::max(newest, age_of(file));
  }
  // Of the files that are named by date, the latest may still be written to.
  for (LogFile& file : files) {
    file.rotated |=
        file.name.mark == LogMark::kDate &&
        (file.source_live || age_of(file) != latest[file.name.source]);
  }
  return files;
}

}  // namespace

absl::StatusOr<std::deque<LogFile>> FindLogFiles(const Inputs& inputs,
                                                 LogReader& reader,
                                                 const LogFailure& failed) {
  std::deque<LogFile> files = NameLogFiles(inputs);
  // Rotated files go first, so that no copy seems longer than its original.
  std::ranges::stable_sort(files, std::greater(), &LogFile::rotated);
  std::set<FileId> seen;
  for (LogFile& file : files) {
    if (!seen.insert(file.input->id).second) continue;
    const absl::Status examined = reader.Examine(file);
    file.rotated |= file.compression.has_value();
    // Beside its original, a compressed file may be only just begun.
    const bool just_begun =
        file.has_plain_twin && (absl::IsOutOfRange(examined) ||
                                (examined.ok() && !file.compression &&
                                 file.head.size() < kCompressionMagicBytes));
    if (!examined.ok() || just_begun) file.head.clear();
    if (!examined.ok() && !just_begun) RETURN_IF_ERROR(failed(examined));
  }
  std::erase_if(files, [](const LogFile& file) { return file.head.empty(); });
  // Of files with one time, a higher number is the older.
  std::ranges::stable_sort(files, [](const LogFile& a, const LogFile& b) {
    const auto key = [](const LogFile& file) {
      return std::tuple(file.mtime(), !file.rotated,
                        file.name.mark == LogMark::kNumber);
    };
    if (key(a) != key(b)) return key(a) < key(b);
    return a.name.mark == LogMark::kNumber &&
           a.input->member.path > b.input->member.path;
  });
  return files;
}

}  // namespace tally
