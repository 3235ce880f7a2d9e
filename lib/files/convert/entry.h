// libarchive's entries, as members.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "format/member.h"
#include "lib/files/common/owners.h"
#include "lib/files/convert/foreign_reader.h"
#include "lib/support/base/listener.h"

namespace tally {

class EntryTranslator {
 public:
  EntryTranslator(const ForeignReader& reader, const Listener& listener)
      : lib_(reader.library()), is_tar_(reader.is_tar()), listener_(listener) {}

  // The entry's type and metadata, under `path`. Nothing for a socket.
  std::optional<Member> Translate(archive_entry* entry, std::string path);

 private:
  Time TimeOf(archive_entry* entry) const;
  Shared<Owner> OwnerOf(archive_entry* entry);
  std::vector<Attribute> AttributesOf(archive_entry* entry,
                                      const std::string& path);
  // An attribute's value. Empty if the entry has no such ACL.
  absl::StatusOr<std::string> AclOf(archive_entry* entry, int type);

  const Libarchive& lib_;
  bool is_tar_;
  const Listener& listener_;
  Owners owners_;
  Shared<Owner> last_owner_;
};

}  // namespace tally
