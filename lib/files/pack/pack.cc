#include "lib/files/pack/pack.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <ctime>
#include <memory>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lib/files/pack/compressed_inputs.h"
#include "lib/files/pack/duplicates.h"
#include "lib/files/pack/grown.h"
#include "lib/files/pack/input_tree.h"
#include "lib/files/pack/path_conflicts.h"
#include "lib/files/pack/rotation_notice.h"
#include "lib/files/pack/snapshot.h"
#include "lib/files/pack/unchanged.h"
#include "lib/files/pack/walk.h"
#include "lib/files/pack/weight_groups.h"
#include "lib/store/read/select.h"

namespace tally {
namespace {

std::vector<Member> OneMember(Member member) {
  std::vector<Member> members;
  members.push_back(std::move(member));
  return members;
}

// Whether a member can be called `path` beside all of `inputs`.
bool IsFree(const Inputs& inputs, const std::string& path) {
  if (path.empty() || HasPath(inputs, path) || HasPathBelow(inputs, path)) {
    return false;
  }
  return std::ranges::none_of(inputs, [&](const Input* input) {
    const Member& member = input->member;
    return member.type != MemberType::kDirectory &&
           path.starts_with(member.path) && path[member.path.size()] == '/';
  });
}

class Packer {
 public:
  Packer(InputTree& tree, Writer& writer)
      : tree_(tree),
        files_(tree.files()),
        writer_(writer),
        resolver_(tree.NewResolver()),
        conflicts_(writer, tree.listener()) {}

  absl::Status Run() {
    WalkResult found;
    ASSIGN_OR_RETURN(Inputs inputs, Walk(tree_, found));
    if (files_.decompress) RETURN_IF_ERROR(DecompressInputs(tree_, inputs));
    if (files_.delete_missing && writer_.base() != nullptr) {
      RETURN_IF_ERROR(RemoveMissing(tree_, found, inputs, writer_));
    }
    if (files_.keep_existing) {
      RETURN_IF_ERROR(LeaveOutExisting(tree_, writer_, inputs));
    }
    // Contents of unknown size go before the groups that are planned.
    if (files_.stream) RETURN_IF_ERROR(PutStream(inputs));
    RETURN_IF_ERROR(PutUnsized(inputs));
    if (writer_.base() != nullptr) {
      RETURN_IF_ERROR(FindUnchanged(tree_, writer_, inputs));
      RETURN_IF_ERROR(tree_.CheckCancelled());
      RETURN_IF_ERROR(RemoveConflicts(inputs));
    }
    if (writer_.options().operation == format::Operation::kAdd) {
      RETURN_IF_ERROR(NoticeRotation(tree_, writer_, inputs));
    }
    if (writer_.base() != nullptr) {
      RETURN_IF_ERROR(PutGrownFiles(tree_, writer_, inputs));
    }
    GroupLinks(inputs, writer_);

    ASSIGN_OR_RETURN(auto sets, FindDuplicates(tree_, inputs));
    RETURN_IF_ERROR(PutMetadataOnly(inputs));
    const std::vector<WeightGroup> groups =
        GroupByWeight(std::move(sets), writer_.options().layout);
    for (const WeightGroup& group : groups) writer_.meter().Expect(group.bytes);
    for (const WeightGroup& group : groups) {
      RETURN_IF_ERROR(writer_.BeginBatch(group.bytes));
      for (const InputSet& set : group.sets) RETURN_IF_ERROR(PutSet(set));
    }
    if (compressed_files_ > 0 && !files_.decompress) {
      tree_.listener().notice(UnsearchableNotice(compressed_files_));
    }
    return absl::OkStatus();
  }

 private:
  // A failure of one file is a warning. One of the writer ends the job.
  absl::Status WarnOrFail(const absl::Status& status) const {
    RETURN_IF_ERROR(writer_.status());
    if (status.ok()) return status;
    RETURN_IF_ERROR(tree_.CheckCancelled());
    tree_.listener().warning(status);
    return absl::OkStatus();
  }

  absl::StatusOr<Member> DescribeStream(const Inputs& inputs, bool renamed) {
    Member member{.path = MemberPath(files_.stream_name)};
    if (!member.path.empty()) {
      member.path = StoredPath(files_.prefix, member.path);
    }
    if (renamed) member.path = PlainName(member.path);
    if (!IsFree(inputs, member.path)) {
      return absl::InvalidArgumentError(
          absl::StrCat(files_.stream_name, ": is not a name that ",
                       files_.stream->name(), " can have here"));
    }
    struct stat status = {};
    status.st_mode = 0644;
    status.st_uid = geteuid();
    status.st_gid = getegid();
    if (files_.reproducible) {
      status.st_mtim.tv_sec = files_.source_date_epoch.value_or(0);
    } else {
      std::timespec_get(&status.st_mtim, TIME_UTC);
    }
    tree_.SetMetadata(status, member);
    return member;
  }

  absl::Status PutStream(const Inputs& inputs) {
    // A bad name fails before the wait for the first bytes.
    ASSIGN_OR_RETURN(Member member, DescribeStream(inputs, /*renamed=*/false));
    StreamContent stream(*files_.stream);
    PeekableContent content(stream);
    ASSIGN_OR_RETURN(const std::string_view head, content.Head());
    const std::optional<Compression> compression = CompressionOf(head);
    compressed_files_ += compression.has_value();
    std::unique_ptr<Content> plain;
    if (compression && files_.decompress) {
      ASSIGN_OR_RETURN(member, DescribeStream(inputs, /*renamed=*/true));
      ASSIGN_OR_RETURN(plain,
                       tree_.options().decompressor(*compression, content,
                                                    files_.stream->name()));
    }
    if (files_.keep_existing) {
      ASSIGN_OR_RETURN(const bool replaces, WouldReplace(member, writer_));
      // Unlike a file, it cannot be read again.
      if (replaces) {
        return WarnOrFail(
            About(files_.stream->name(),
                  absl::AlreadyExistsError("not stored, as it would replace " +
                                           member.path)));
      }
    }
    RETURN_IF_ERROR(conflicts_.RemoveFor(member));
    writer_.OnReplace([&](std::string_view path) {
      tree_.listener().notice(About(
          path, absl::AlreadyExistsError("replaces the member of that name")));
    });
    absl::Status status =
        writer_.Put(OneMember(std::move(member)), plain ? *plain : content);
    writer_.OnReplace(nullptr);
    return status;
  }

  // Also takes them out of `inputs`.
  absl::Status PutUnsized(Inputs& inputs) {
    const auto unsized = [](const Input* input) {
      return input->state == Input::State::kUnsized;
    };
    for (Input* input : inputs) {
      if (!unsized(input)) continue;
      RETURN_IF_ERROR(conflicts_.RemoveFor(input->member));
      RETURN_IF_ERROR(WarnOrFail(PutAlone(*input)));
    }
    std::erase_if(inputs, unsized);
    return absl::OkStatus();
  }

  absl::Status RemoveConflicts(const Inputs& inputs) {
    for (const Input* input : inputs) {
      if (input->state == Input::State::kNew) {
        RETURN_IF_ERROR(conflicts_.RemoveFor(input->member));
      }
    }
    return absl::OkStatus();
  }

  absl::Status PutMetadataOnly(const Inputs& inputs) {
    for (Input* input : inputs) {
      if (input->state != Input::State::kUnchanged && !input->needs_reading()) {
        RETURN_IF_ERROR(WarnOrFail(writer_.Put(std::move(input->member))));
      }
    }
    return absl::OkStatus();
  }

  // The files of a set were the same when they were compared. If the one that
  // is read has changed since, each is read on its own.
  absl::Status PutSet(const InputSet& set) {
    if (set.size() > 1) {
      if (PutTogether(set).ok()) return absl::OkStatus();
      RETURN_IF_ERROR(writer_.status());
      RETURN_IF_ERROR(tree_.CheckCancelled());
    }
    for (Input* input : set) RETURN_IF_ERROR(WarnOrFail(PutAlone(*input)));
    return absl::OkStatus();
  }

  absl::Status PutTogether(const InputSet& set) {
    ASSIGN_OR_RETURN(
        const auto content,
        tree_.Open(resolver_, *set[0], OpenInput::IfChanged::kFail));
    std::vector<Member> members;
    members.reserve(set.size());
    for (const Input* input : set) members.push_back(input->member);
    RETURN_IF_ERROR(writer_.Put(std::move(members), *content));
    if (content->looks_compressed()) compressed_files_ += set.size();
    return absl::OkStatus();
  }

  absl::Status PutAlone(Input& input) {
    ASSIGN_OR_RETURN(
        const auto content,
        tree_.Open(resolver_, input, OpenInput::IfChanged::kContinue));
    if (FileStamp::Of(content->status()) != input.stamp) {
      tree_.SetMetadata(content->status(), input.member);
    }
    RETURN_IF_ERROR(writer_.Put(OneMember(std::move(input.member)), *content));
    compressed_files_ += content->looks_compressed();
    return content->change();
  }

  InputTree& tree_;
  const FileSet& files_;
  Writer& writer_;
  PathResolver resolver_;
  PathConflicts conflicts_;
  size_t compressed_files_ = 0;  // Those that were stored as they are.
};

}  // namespace

absl::Status Pack(const PackOptions& options, const Listener& listener,
                  Writer& writer) {
  const Descriptor root(
      open(options.files.directory.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!root.valid()) return SystemError(options.files.directory, errno);
  InputTree tree(root.get(), options, listener, writer.options().resources);
  return Packer(tree, writer).Run();
}

}  // namespace tally
