#include <sys/stat.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "lib/store/read/select.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/json.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

// As ls -l shows it.
std::string ModeLetters(const Member& member) {
  std::string letters = "?rwxrwxrwx";
  letters[0] = "-dlpcb"[static_cast<size_t>(member.type)];
  for (int bit = 0; bit < 9; ++bit) {
    if ((member.mode >> bit & 1) == 0) letters[9 - bit] = '-';
  }
  if (member.mode & S_ISUID) letters[3] = letters[3] == 'x' ? 's' : 'S';
  if (member.mode & S_ISGID) letters[6] = letters[6] == 'x' ? 's' : 'S';
  if (member.mode & S_ISVTX) letters[9] = letters[9] == 'x' ? 't' : 'T';
  return letters;
}

bool IsDevice(const Member& member) {
  return member.type == MemberType::kCharacterDevice ||
         member.type == MemberType::kBlockDevice;
}

std::string NameOrId(const std::string& name, uint32_t id) {
  return name.empty() ? absl::StrCat(id) : Escaped(name);
}

std::string LongColumns(const Member& member) {
  const Owner& owner = *member.owner;
  const Extras& extras = *member.extras;
  return absl::StrFormat(
      "%s %s/%s %10s %s ", ModeLetters(member), NameOrId(owner.user, owner.uid),
      NameOrId(owner.group, owner.gid),
      IsDevice(member)
          ? absl::StrCat(extras.device_major, ",", extras.device_minor)
          : absl::StrCat(member.size),
      LocalTime(member.mtime));
}

std::string MemberJson(const Member& member) {
  constexpr const char* kTypeNames[] = {
      "file", "directory",        "symlink",
      "fifo", "character-device", "block-device"};
  JsonObject json;
  json.Bytes("path", member.path)
      .String("type", kTypeNames[static_cast<size_t>(member.type)])
      .Number("size", member.size)
      .Number("mode", member.mode)
      .Number("mtime", member.mtime.seconds)
      .Number("mtime_nanoseconds", member.mtime.nanoseconds)
      .Number("uid", member.owner->uid)
      .Number("gid", member.owner->gid)
      .Bytes("user", member.owner->user)
      .Bytes("group", member.owner->group);
  if (member.type == MemberType::kSymlink) {
    json.Bytes("target", member.extras->link_target);
  }
  if (IsDevice(member)) {
    json.Number("major", member.extras->device_major)
        .Number("minor", member.extras->device_minor);
  }
  if (member.link_group != 0) json.Number("link_group", member.link_group);
  return json.Line();
}

class List final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to list.", path_);
    arguments.Operands("MEMBER", "Members, directories or globs. All, if none.",
                       Arguments::Need::kOptional, names_);
    arguments.Switch("-l,--long", "Add mode, owner, size and time.", long_);
    arguments.Switch("-0,--null",
                     "End each line with a NUL, and escape nothing.", null_);
    arguments.Switch("--json", "Print one JSON object a member.", json_);
    reading_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions&) override {
    ASSIGN_OR_RETURN(const auto archive, reading_.Open(path_));
    Selection selection;
    if (names_.empty()) {  // Streams, as there may be millions.
      RETURN_IF_ERROR(archive->catalog().ForEach(
          "", [this](const Member& member) { return Print(Line(member)); },
          [&](const absl::Status& lost) { selection.misses.push_back(lost); }));
    } else {
      ASSIGN_OR_RETURN(selection, Select(*archive, names_));
    }
    for (const Member& member : selection.members) {
      RETURN_IF_ERROR(Print(Line(member)));
    }
    RETURN_IF_ERROR(Flush());
    for (const absl::Status& miss : selection.misses) Complain(miss);
    return selection.misses.empty() ? Exit::kSuccess : Exit::kError;
  }

 private:
  std::string Shown(const std::string& name) const {
    return null_ && !terminal_ ? name : Escaped(name);
  }

  std::string Line(const Member& member) const {
    if (json_) return MemberJson(member);
    std::string line = (long_ ? LongColumns(member) : "") + Shown(member.path);
    if (long_ && member.type == MemberType::kSymlink) {
      line += " -> " + Shown(member.extras->link_target);
    }
    return line + (null_ ? '\0' : '\n');
  }

  std::string path_;
  std::vector<std::string> names_;
  bool long_ = false;
  bool null_ = false;
  bool json_ = false;
  const bool terminal_ = OutputIsTerminal();
  ReadFlags reading_;
};

}  // namespace

CommandInfo ListCommand() {
  return {"list", "List members, one path a line, sorted.",
          "Backslashes, control characters and bytes that are not UTF-8 are\n"
          "shown as C escapes; -0 gives a program the exact names.\n"
          "\n"
          "Example:\n"
          "  tally list -l src.tly 'src/*.h'\n",
          Make<List>};
}

}  // namespace tally::cli
