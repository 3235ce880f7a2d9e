#include "lib/files/pack/input.h"

#include <map>
#include <string_view>
#include <utility>

namespace tally {
namespace {

uint64_t Nanoseconds(const timespec& time) {
  return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + time.tv_nsec;
}

}  // namespace

FileStamp FileStamp::Of(const struct stat& status) {
  return {static_cast<uint64_t>(status.st_size), Nanoseconds(status.st_mtim),
          Nanoseconds(status.st_ctim)};
}

std::string Input::Source() const {
  if (compressed) return compressed->path;
  std::string_view rest = member.path;
  rest.remove_prefix(operand->stored_bytes);
  if (rest.starts_with('/')) rest.remove_prefix(1);

  std::string source;
  source.reserve(operand->path.size() + 1 + rest.size());
  source += operand->path;
  if (!rest.empty() && !source.ends_with('/')) source += '/';
  source += rest;
  return source;
}

std::vector<InputSet> GroupByInode(const Inputs& inputs) {
  std::vector<InputSet> sets;
  sets.reserve(inputs.size());
  // A name that is decompressed has another content than one that is not.
  std::map<std::pair<FileId, bool>, size_t> set_of_inode;
  for (Input* input : inputs) {
    size_t set = sets.size();
    if (input->linked) {
      const std::pair inode(input->id, input->compressed != nullptr);
      set = set_of_inode.try_emplace(inode, set).first->second;
    }
    if (set == sets.size()) sets.emplace_back();
    sets[set].push_back(input);
  }
  return sets;
}

}  // namespace tally
