#include "tools/tally/member_json.h"

#include <cstddef>

namespace tally::cli {

bool IsDevice(const MemberInfo& member) {
  return member.type == MemberInfo::Type::kCharacterDevice ||
         member.type == MemberInfo::Type::kBlockDevice;
}

JsonObject MemberJson(const MemberInfo& member) {
  constexpr const char* kTypeNames[] = {
      "file", "directory",        "symlink",
      "fifo", "character-device", "block-device"};
  JsonObject json;
  json.Bytes("path", member.path)
      .String("type", kTypeNames[static_cast<size_t>(member.type)])
      .Number("size", member.size)
      .Number("mode", member.mode)
      .Number("mtime", member.mtime_seconds)
      .Number("mtime_nanoseconds", member.mtime_nanoseconds)
      .Number("uid", member.uid)
      .Number("gid", member.gid)
      .Bytes("user", member.user)
      .Bytes("group", member.group);
  if (member.type == MemberInfo::Type::kSymlink) {
    json.Bytes("target", member.link_target);
  }
  if (IsDevice(member)) {
    json.Number("major", member.device_major)
        .Number("minor", member.device_minor);
  }
  if (member.link_group != 0) json.Number("link_group", member.link_group);
  return json;
}

}  // namespace tally::cli
