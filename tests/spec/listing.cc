#include "tests/spec/listing.h"

#include <cstdint>
#include <sstream>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "format/record.h"
#include "tests/common/recipe.h"

namespace tally::test {
namespace {

std::string Quoted(std::string_view bytes) {
  std::string text;
  for (const uint8_t byte : bytes) {
    if (absl::ascii_isalnum(byte) ||
        std::string_view("/._-~").find(byte) != std::string_view::npos) {
      text += byte;
    } else {
      absl::StrAppendFormat(&text, "%%%02X", byte);
    }
  }
  return text;
}

std::string Line(const Item& item, const std::string& first_link) {
  constexpr const char* kTypes[] = {"file", "directory",        "symlink",
                                    "fifo", "character-device", "block-device"};
  const auto& [member, bytes] = item;
  std::string line = absl::StrCat(Quoted(member.path), " ",
                                  kTypes[static_cast<size_t>(member.type)]);
  const auto number = [&](const char* name, auto value) {
    if (value != 0) absl::StrAppend(&line, " ", name, "=", value);
  };
  const auto string = [&](const char* name, const std::string& value) {
    if (!value.empty()) absl::StrAppend(&line, " ", name, "=", Quoted(value));
  };
  if (member.mode != 0) absl::StrAppendFormat(&line, " mode=%04o", member.mode);
  number("seconds", member.mtime.seconds);
  number("nanoseconds", member.mtime.nanoseconds);
  number("uid", member.owner->uid);
  number("gid", member.owner->gid);
  string("user", member.owner->user);
  string("group", member.owner->group);
  string("target", member.extras->link_target);
  number("major", member.extras->device_major);
  number("minor", member.extras->device_minor);
  string("link", first_link);
  if (!bytes.empty()) {
    absl::StrAppendFormat(&line, " size=%d xxh3=%016x", bytes.size(),
                          format::Checksum(bytes));
  }
  for (const auto& [name, value] : member.extras->attributes) {
    absl::StrAppend(&line, " attribute:", Quoted(name), "=", Quoted(value));
  }
  return line + "\n";
}

}  // namespace

absl::StatusOr<State> ReadState(const Archive& archive) {
  ASSIGN_OR_RETURN(const std::vector<Member> members, archive.catalog().All());
  ASSIGN_OR_RETURN(Files files, ReadFiles(archive));
  State state;
  for (const Member& member : members) {
    state[member.path] = {member, std::move(files[member.path])};
  }
  return state;
}

std::string Listing(const State& state) {
  std::map<uint64_t, std::string> first_links = {{0, ""}};
  std::string text;
  for (const auto& [path, item] : state) {
    const auto link = first_links.try_emplace(item.member.link_group, path);
    text += Line(item, link.first->second);
  }
  return text;
}

std::vector<std::string> SplitListings(const std::string& text) {
  std::vector<std::string> listings;
  std::istringstream in(text);
  for (std::string line; std::getline(in, line);) {
    if (line.starts_with("# commit ")) {
      listings.emplace_back();
    } else if (!listings.empty()) {
      listings.back() += line + "\n";
    }
  }
  return listings;
}

Outcome RunDecoder(const Scratch& scratch, const std::string& arguments) {
  return scratch.Run("python3 -B '" + SourcePath("spec/decoder/decode.py") +
                     "' " + arguments);
}

}  // namespace tally::test
