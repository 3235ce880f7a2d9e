// The entries of a tar, a zip or a 7z, as members.

#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "format/member.h"
#include "lib/files/common/owners.h"
#include "lib/files/convert/libarchive.h"
#include "lib/support/base/content.h"

namespace tally {

struct ForeignEntry {
  std::string name;              // As the input spells it.
  std::optional<Member> member;  // With no path. Nothing for a socket.
  std::optional<std::string> hard_link_target;
};

// Is given each entry in turn. It need not read the content.
using EntryVisitor = std::function<absl::Status(ForeignEntry, Content&)>;

inline constexpr uint32_t kWindowsReadOnly = 0x01;
inline constexpr uint32_t kWindowsDirectory = 0x10;

// The type and permissions of an entry that has no Unix mode.
mode_t WindowsMode(bool directory, uint32_t attributes);

class EntryTranslator {
 public:
  EntryTranslator(const Libarchive& lib, Reporter warning)
      : lib_(lib), warning_(std::move(warning)) {}

  // A member with the type and permissions of `mode`, and the entry's other
  // metadata. Nothing for a socket. `name` is for warnings.
  std::optional<Member> Translate(archive_entry* entry, mode_t mode,
                                  const std::string& name);

 private:
  Shared<Owner> OwnerOf(archive_entry* entry);
  std::vector<Attribute> AttributesOf(archive_entry* entry,
                                      const std::string& path);
  // An attribute's value. Empty if the entry has no such ACL.
  absl::StatusOr<std::string> AclOf(archive_entry* entry, int type);

  const Libarchive& lib_;
  const Reporter warning_;
  Owners owners_;
  Shared<Owner> last_owner_;
};

}  // namespace tally
