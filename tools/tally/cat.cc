#include "absl/strings/str_cat.h"
#include "lib/store/read/contents.h"
#include "lib/store/read/select.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"

namespace tally::cli {
namespace {

absl::Status PrintZeros(uint64_t count) {
  const std::string zeros(std::min<uint64_t>(count, 1 << 20), '\0');
  for (; count > zeros.size(); count -= zeros.size()) {
    RETURN_IF_ERROR(Print(zeros));
  }
  return Print(std::string_view(zeros).substr(0, count));
}

absl::Status NotAFile(const Archive& archive, const Member& member) {
  std::string what = "not a regular file";
  if (member.type == MemberType::kDirectory) what = "is a directory";
  if (member.type == MemberType::kSymlink) {
    what = "is a symbolic link to " + member.extras->link_target;
  }
  return absl::InvalidArgumentError(
      absl::StrCat(archive.name(), ": ", member.path, ": ", what));
}

class Cat final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("ARCHIVE", "The archive to read.", path_);
    arguments.Operands("MEMBER", "Files or globs, printed in the order given.",
                       Arguments::Need::kRequired, names_);
    reading_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    const Resources resources = ResourcesOf(job);
    ASSIGN_OR_RETURN(const auto archive, reading_.Open(path_));
    std::vector<Member> files;
    for (const std::string& name : names_) {
      RETURN_IF_ERROR(Choose(*archive, name, files));
    }
    RETURN_IF_ERROR(VisitContents(*archive, files, Visits::kInOrder, resources,
                                  [&](size_t index, Content& content) {
                                    return PrintContent(files[index], content);
                                  }));
    return exit_;
  }

 private:
  void Fail(const absl::Status& problem) {
    Complain(problem);
    exit_ = Exit::kError;
  }

  absl::Status Choose(const Archive& archive, const std::string& name,
                      std::vector<Member>& files) {
    const std::string path = StoredPath(name);
    ASSIGN_OR_RETURN(auto exact, archive.catalog().Find(path));
    Selection selection;
    if (exact) {
      selection.members.push_back(*std::move(exact));
    } else {
      ASSIGN_OR_RETURN(selection, Select(archive, {&name, 1}));
    }
    for (const absl::Status& miss : selection.misses) Fail(miss);
    std::vector<Member>& members = selection.members;
    if (members.empty()) return absl::OkStatus();
    if (path.empty() || members[0].path.starts_with(path + "/")) {
      members = {{.path = name, .type = MemberType::kDirectory}};  // Implied.
    }
    const size_t before = files.size();
    for (Member& member : members) {
      if (member.type == MemberType::kFile) files.push_back(std::move(member));
    }
    if (files.size() == before) Fail(NotAFile(archive, members[0]));
    return absl::OkStatus();
  }

  absl::Status PrintContent(const Member& member, Content& content) {
    while (true) {
      const absl::StatusOr<Stretch> stretch = content.Next();
      if (!stretch.ok()) Fail(About(member.path, stretch.status()));
      if (!stretch.ok() || stretch->end()) return absl::OkStatus();
      RETURN_IF_ERROR(stretch->hole > 0 ? PrintZeros(stretch->hole)
                                        : Print(stretch->bytes));
    }
  }

  std::string path_;
  std::vector<std::string> names_;
  ReadFlags reading_;
  Exit exit_ = Exit::kSuccess;
};

}  // namespace

CommandInfo CatCommand() {
  return {"cat", "Print members' bytes, reading only what they need.",
          "Example:\n"
          "  tally cat src.tly src/main.c | less\n",
          Make<Cat>};
}

}  // namespace tally::cli
