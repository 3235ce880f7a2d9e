#include "lib/files/pack/pack.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <ctime>
#include <utility>

#include "lib/files/pack/batches.h"
#include "lib/files/pack/changes.h"
#include "lib/files/pack/clearing.h"
#include "lib/files/pack/compressed_inputs.h"
#include "lib/files/pack/duplicates.h"
#include "lib/files/pack/tree.h"
#include "lib/files/pack/walk.h"
#include "lib/store/read/select.h"

namespace tally {
namespace {

std::vector<Member> Alone(Member member) {
  std::vector<Member> members;
  members.push_back(std::move(member));
  return members;
}

// Whether a member can be called `path` beside all of `inputs`.
bool IsFree(const Inputs& inputs, const std::string& path) {
  if (path.empty() || Holds(inputs, path) || HoldsBelow(inputs, path)) {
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
  Packer(Tree& tree, Writer& writer)
      : tree_(tree),
        options_(tree.options()),
        writer_(writer),
        cursor_(tree.NewCursor()),
        clearing_(writer, tree.listener()) {}

  absl::Status Run() {
    Found found;
    ASSIGN_OR_RETURN(Inputs inputs, Walk(tree_, found));
    if (options_.decompress) RETURN_IF_ERROR(DecompressInputs(tree_, inputs));
    // Its size is unknown, so it goes before the batches that are planned.
    if (!options_.input_name.empty()) RETURN_IF_ERROR(PutStandardInput(inputs));
    if (const Archive* const base = writer_.base()) {
      RETURN_IF_ERROR(
          FindUnchanged(tree_, *base, writer_.options().resources, inputs));
      RETURN_IF_ERROR(tree_.CheckCancelled());
      RETURN_IF_ERROR(MakeWayForNew(inputs));
    }
    GroupLinks(inputs, writer_);
    if (!options_.decompress) NoticeCompressedInputs(tree_, inputs);

    ASSIGN_OR_RETURN(auto sets, FindDuplicates(tree_, inputs));
    RETURN_IF_ERROR(PutThoseNotToRead(inputs));
    const std::vector<Batch> batches =
        PlanBatches(std::move(sets), writer_.options().layout);
    for (const Batch& batch : batches) writer_.meter().Expect(batch.bytes);
    for (const Batch& batch : batches) {
      RETURN_IF_ERROR(writer_.BeginBatch(batch.bytes));
      for (const InputSet& set : batch.sets) RETURN_IF_ERROR(PutSet(set));
    }
    return absl::OkStatus();
  }

 private:
  // A failure of one file is a warning. One of the writer ends the job.
  absl::Status Excuse(const absl::Status& status) const {
    RETURN_IF_ERROR(writer_.status());
    if (status.ok()) return status;
    RETURN_IF_ERROR(tree_.CheckCancelled());
    tree_.listener().warning(status);
    return absl::OkStatus();
  }

  absl::Status PutStandardInput(const Inputs& inputs) {
    Member member{.path = StoredPath(options_.input_name)};
    if (!IsFree(inputs, member.path)) {
      return About(options_.input_name,
                   absl::InvalidArgumentError(
                       "is not a name that standard input can have here"));
    }
    struct stat status = {};
    status.st_mode = 0644;
    status.st_uid = geteuid();
    status.st_gid = getegid();
    if (!options_.reproducible) std::timespec_get(&status.st_mtim, TIME_UTC);
    if (options_.reproducible && options_.epoch) {
      status.st_mtim.tv_sec = options_.epoch->seconds;
    }
    tree_.Label(status, member);
    RETURN_IF_ERROR(clearing_.MakeWayFor(member));
    StreamContent content(STDIN_FILENO, "standard input");
    return writer_.Put(Alone(std::move(member)), content);
  }

  absl::Status MakeWayForNew(const Inputs& inputs) {
    for (const Input* input : inputs) {
      if (input->state == Input::State::kNew) {
        RETURN_IF_ERROR(clearing_.MakeWayFor(input->member));
      }
    }
    return absl::OkStatus();
  }

  absl::Status PutThoseNotToRead(const Inputs& inputs) {
    for (Input* input : inputs) {
      if (input->state != Input::State::kUnchanged && !input->needs_reading()) {
        RETURN_IF_ERROR(Excuse(writer_.Put(std::move(input->member))));
      }
    }
    return absl::OkStatus();
  }

  // The files of a set were the same when they were compared. If the one that
  // is read has changed since, it no longer speaks for the others.
  absl::Status PutSet(const InputSet& set) {
    if (set.size() > 1) {
      if (PutTogether(set).ok()) return absl::OkStatus();
      RETURN_IF_ERROR(writer_.status());
      RETURN_IF_ERROR(tree_.CheckCancelled());
    }
    for (Input* input : set) RETURN_IF_ERROR(Excuse(PutAlone(*input)));
    return absl::OkStatus();
  }

  absl::Status PutTogether(const InputSet& set) {
    ASSIGN_OR_RETURN(const auto content,
                     tree_.Open(cursor_, *set[0], OpenInput::IfChanged::kFail));
    std::vector<Member> members;
    members.reserve(set.size());
    for (const Input* input : set) members.push_back(input->member);
    return writer_.Put(std::move(members), *content);
  }

  absl::Status PutAlone(Input& input) {
    ASSIGN_OR_RETURN(
        const auto content,
        tree_.Open(cursor_, input, OpenInput::IfChanged::kCarryOn));
    if (Stamp::Of(content->status()) != input.stamp) {
      tree_.Label(content->status(), input.member);
    }
    RETURN_IF_ERROR(writer_.Put(Alone(std::move(input.member)), *content));
    return content->change();
  }

  Tree& tree_;
  const PackOptions& options_;
  Writer& writer_;
  Cursor cursor_;
  Clearing clearing_;
};

}  // namespace

absl::Status Pack(const PackOptions& options, const Listener& listener,
                  Writer& writer) {
  const Descriptor root(
      open(options.directory.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!root.valid()) return SystemError(options.directory, errno);
  Tree tree(root.get(), options, listener, writer.options().resources);
  return Packer(tree, writer).Run();
}

}  // namespace tally
