// Makes an archive step by step, and keeps apart from it an account of what it
// should hold. The account comes from the steps, never from reading the
// archive.

#pragma once

#include <string>
#include <vector>

#include "lib/store/write/writer.h"
#include "tests/common/recipe.h"
#include "tests/spec/listing.h"

namespace tally::test {

// A step that fails throws.
class Story {
 public:
  // ---- Steps through the library, as in Recipe.

  // For the commits to come. Until then, TinyOptions.
  Story& Use(const WriteOptions& options);
  Story& Put(const Member& member, const std::string& bytes = "");
  Story& File(const std::string& path, const std::string& bytes);
  Story& Sparse(const std::string& path, const std::string& bytes);
  Story& Stored(const std::string& path, const std::string& bytes);
  Story& Remove(const std::string& path);
  uint64_t NewLinkGroup() { return recipe_.writer().NewLinkGroup(); }
  Story& Commit();

  // ---- Steps through the program: say what should come of it, then run it.

  Story& Expect(const Member& member, const std::string& bytes = "");
  Story& ExpectAllOf(const Story& other);
  Story& ExpectGone(const std::string& path);
  // Runs a script among `files`. It adds one commit to a.tly, or creates it.
  Story& Run(const std::string& script, const Files& files = {});

  // The next commit is to have a note.
  Story& ExpectNote(int64_t seconds, const std::string& label);
  // Runs a script that leaves a.tly with only its last `commits`.
  Story& RunKeeping(size_t commits, const std::string& script);

  // Other bytes that should hold the same.
  Story& Replace(std::string bytes);

  const std::string& bytes() const { return bytes_; }
  // What `decode.py --history` should print.
  const std::string& listings() const { return listings_; }

 private:
  Story& Record(std::string bytes);
  std::string BytesAfter(const std::string& script, const Files& files) const;

  WriteOptions options_ = TinyOptions();
  Recipe recipe_;
  std::string bytes_;
  State live_;
  int commits_ = 0;
  std::string note_;
  std::string listings_;
};

}  // namespace tally::test
