#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "format/member.h"
#include "lib/files/pack/path_conflicts.h"
#include "lib/store/write/writer.h"
#include "lib/support/base/listener.h"

namespace tally {

// Puts imported members in a writer, and tells of what they replace.
class EntryStore {
 public:
  EntryStore(Writer& writer, const Listener& listener);
  EntryStore(const EntryStore&) = delete;
  EntryStore& operator=(const EntryStore&) = delete;
  ~EntryStore() { writer_.OnReplace(nullptr); }

  void BeginInput(std::string name);
  // Gives a notice of what the input has replaced.
  void EndInput();

  // `content` is read if the member is a file.
  absl::Status Put(const Member& member, Content& content);
  absl::Status PutHardLink(std::string path, const std::string& target_path);

  // Whether this input has put a member at or below `path`.
  bool IsTaken(const std::string& path) const;

  // Counts an entry that was replaced before it could be put.
  void NoteReplacedEntry(std::string_view path) { entries_.Add(path); }

  // "input: entry: what"
  absl::Status Remark(std::string_view entry, const std::string& what) const;

 private:
  struct Replaced {
    size_t count = 0;
    std::vector<std::string> first_paths;

    void Add(std::string_view path);
    std::string Describe(const char* one, const char* many) const;
  };

  bool Admits(const Member& member) const;
  absl::Status Finish(const Member& member);

  Writer& writer_;
  const Listener& listener_;
  PathConflicts conflicts_;
  std::string input_name_;
  size_t input_number_ = 0;
  absl::flat_hash_map<std::string, size_t> input_of_path_;
  Replaced entries_;  // Of this import.
  Replaced members_;  // Of the archive as it was.
};

}  // namespace tally
