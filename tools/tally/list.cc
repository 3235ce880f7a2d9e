#include <sys/stat.h>

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "lib/include/tally/reader.h"
#include "lib/include/tally/text.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/archive_operands.h"
#include "tools/tally/choice.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/member_json.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

// As ls -l shows it.
std::string ModeLetters(const MemberInfo& member) {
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

std::string NameOrId(const std::string& name, uint32_t id) {
  return name.empty() ? absl::StrCat(id) : Escaped(name);
}

std::string LongColumns(const MemberInfo& member) {
  return absl::StrFormat(
      "%s %s/%s %10s %s ", ModeLetters(member),
      NameOrId(member.user, member.uid), NameOrId(member.group, member.gid),
      IsDevice(member)
          ? absl::StrCat(member.device_major, ",", member.device_minor)
          : absl::StrCat(member.size),
      LocalTime(member.mtime_seconds));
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
    arguments.Option("--sort", "ORDER",
                     "By path (the default), or by version: v4 before v10.",
                     OneOf(by_version_, {{"path", false}, {"version", true}}));
    arguments.Later("--sort");
    reading_.DeclareSelection(arguments);
    reading_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions&) override {
    std::vector<FoundArchive> found = ExpandOperands({path_});
    if (by_version_) std::ranges::sort(found, VersionLess, &FoundArchive::name);
    with_archive_ = NeedNames(found);
    const ReaderSet archives = reading_.OpenSet(found);
    for (size_t i = 0; i < archives.size(); ++i) {
      const absl::StatusOr<Reader> archive = archives.Get(i);
      if (archive.ok()) {
        RETURN_IF_ERROR(PrintMembers(*archive, archives.name(i)));
      } else {
        misses_.push_back(archive.status());
      }
    }
    RETURN_IF_ERROR(Flush());
    if (!listed_) reading_.selection().WarnIfEmpty(archives);
    for (const absl::Status& miss : misses_) Complain(miss);
    return misses_.empty() ? Exit::kSuccess : Exit::kError;
  }

 private:
  absl::Status PrintMembers(const Reader& archive, const std::string& name) {
    absl::Status printed;
    std::vector<MemberInfo> held;
    RETURN_IF_ERROR(archive.Select(
        names_,
        [&](const MemberInfo& member) {
          listed_ |= member.type != MemberInfo::Type::kDirectory;
          if (by_version_) {
            held.push_back(member);
          } else {
            printed = Print(Line(name, member));
          }
          return printed.ok();
        },
        [&](const absl::Status& miss) { misses_.push_back(miss); }));
    std::ranges::sort(held, VersionLess, &MemberInfo::path);
    for (const MemberInfo& member : held) {
      RETURN_IF_ERROR(Print(Line(name, member)));
    }
    return printed;
  }

  std::string Shown(const std::string& name) const {
    return null_ && !terminal_ ? name : Escaped(name);
  }

  std::string Line(const std::string& archive, const MemberInfo& member) const {
    if (json_) {
      JsonObject json = MemberJson(member);
      if (with_archive_) json.Bytes("archive", archive);
      return json.Line();
    }
    std::string line = long_ ? LongColumns(member) : "";
    if (with_archive_) line += Shown(archive) + ":";
    line += Shown(member.path);
    if (long_ && member.type == MemberInfo::Type::kSymlink) {
      line += " -> " + Shown(member.link_target);
    }
    return line + (null_ ? '\0' : '\n');
  }

  std::string path_;
  std::vector<std::string> names_;
  bool long_ = false;
  bool null_ = false;
  bool json_ = false;
  bool by_version_ = false;
  const bool terminal_ = OutputIsTerminal();
  ReadFlags reading_;

  bool with_archive_ = false;
  bool listed_ = false;  // Anything but directories.
  std::vector<absl::Status> misses_;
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
