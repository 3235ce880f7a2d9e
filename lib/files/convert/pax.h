// Writes POSIX.1-2001 (pax) tars, with GNU tar's records for sparse files,
// extended attributes and ACLs.
//
// libarchive's writer would not do: its tars differ from their files in the
// mode of one with an ACL, and in a time before 1970.

#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "format/member.h"
#include "lib/support/base/content.h"

namespace tally {

class PaxWriter {
 public:
  using Output = std::function<absl::Status(std::string_view)>;

  explicit PaxWriter(Output output) : output_(std::move(output)) {}

  // `content` has the holes that the member's extents tell of.
  absl::Status PutFile(const Member& member, Content& content);
  // A member of any other type.
  absl::Status PutNode(const Member& member);
  absl::Status PutHardLink(const Member& member, const std::string& target);

  absl::Status Finish();

 private:
  absl::Status Append(std::string_view bytes);
  absl::Status AppendZeros(uint64_t count);
  absl::Status Flush();

  Output output_;
  std::string buffer_;
  uint64_t written_ = 0;
};

}  // namespace tally
