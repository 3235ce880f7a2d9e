#include "tests/golden/story.h"

#include <stdexcept>
#include <utility>

#include "absl/strings/str_cat.h"
#include "tests/common/scratch.h"

namespace tally::test {

Story& Story::Use(const WriteOptions& options) {
  options_ = options;
  recipe_ = Recipe(options_, bytes_);
  return *this;
}

Story& Story::Put(const Member& member, const std::string& bytes) {
  recipe_.Put(member, bytes);
  return Expect(member, bytes);
}

Story& Story::File(const std::string& path, const std::string& bytes) {
  return Put({.path = path, .mode = 0644}, bytes);
}

Story& Story::Sparse(const std::string& path, const std::string& bytes) {
  recipe_.Sparse(path, bytes, /*shortest_hole=*/4);
  return Expect({.path = path, .mode = 0644}, bytes);
}

Story& Story::Stored(const std::string& path, const std::string& bytes) {
  recipe_.Stored(path, bytes);
  return Expect({.path = path, .mode = 0644}, bytes);
}

Story& Story::Remove(const std::string& path) {
  recipe_.Remove(path);
  return ExpectGone(path);
}

Story& Story::Commit() { return Record(recipe_.Bytes()); }

Story& Story::Expect(const Member& member, const std::string& bytes) {
  live_[member.path] = {member, bytes};
  return *this;
}

Story& Story::ExpectAllOf(const Story& other) {
  for (const auto& [path, item] : other.live_) live_[path] = item;
  return *this;
}

Story& Story::ExpectGone(const std::string& path) {
  live_.erase(path);
  return *this;
}

Story& Story::ExpectNote(int64_t seconds, const std::string& label) {
  note_ = absl::StrCat(" seconds=", seconds, " label=", label);
  return *this;
}

Story& Story::Run(const std::string& script, const Files& files) {
  return Record(BytesAfter(script, files)).Use(options_);
}

Story& Story::RunKeeping(size_t commits, const std::string& script) {
  size_t start = listings_.size();
  while (commits-- > 0) start = listings_.rfind("# commit ", start - 1);
  listings_.erase(0, start);
  return Replace(BytesAfter(script, {})).Use(options_);
}

std::string Story::BytesAfter(const std::string& script,
                              const Files& files) const {
  const Scratch scratch;
  if (!bytes_.empty()) scratch.Write("a.tly", bytes_);
  for (const auto& [path, bytes] : files) scratch.Write(path, bytes);
  const Outcome outcome = scratch.Run("set -e\n" + script);
  if (outcome.exit_code != 0) throw std::runtime_error(script + outcome.err);
  return scratch.Read("a.tly");
}

Story& Story::Replace(std::string bytes) {
  bytes_ = std::move(bytes);
  return *this;
}

Story& Story::Record(std::string bytes) {
  absl::StrAppend(&listings_, "# commit ", ++commits_, std::exchange(note_, ""),
                  "\n", Listing(live_));
  return Replace(std::move(bytes));
}

}  // namespace tally::test
