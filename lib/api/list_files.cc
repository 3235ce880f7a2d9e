#include <fcntl.h>

#include <cerrno>
#include <cstdint>
#include <functional>
#include <map>

#include "lib/api/job.h"
#include "lib/api/values.h"
#include "lib/files/pack/walk.h"
#include "lib/include/tally/write.h"

namespace tally {

absl::Status v1::ListFiles(const FileSet& files,
                           const std::function<bool(const ListedFile&)>& visit,
                           const JobOptions& job) {
  return api::RunJob(job, [&](api::Job& running) -> absl::Status {
    if (!visit) return absl::InvalidArgumentError("the callback is empty");
    RETURN_IF_ERROR(api::CheckFilePaths(files.paths));
    if (files.listed) RETURN_IF_ERROR(api::CheckFilePaths(*files.listed));
    RETURN_IF_ERROR(api::CheckFilePath(files.directory));
    RETURN_IF_ERROR(api::CheckPrefix(files.prefix));
    const Descriptor root(
        open(files.directory.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
    if (!root.valid()) return SystemError(files.directory, errno);

    const PackOptions options = {.files = files};
    const Listener listener = running.listener();
    InputTree tree(root.get(), options, listener, running.resources());
    WalkResult found;
    ASSIGN_OR_RETURN(const Inputs inputs, Walk(tree, found));

    std::map<FileId, uint64_t> link_groups;
    bool more = true;
    for (size_t i = 0; i < inputs.size() && more; ++i) {
      ListedFile file = {inputs[i]->Source(), api::InfoOf(inputs[i]->member)};
      if (inputs[i]->linked) {
        file.member.link_group =
            link_groups.emplace(inputs[i]->id, link_groups.size() + 1)
                .first->second;
      }
      RETURN_IF_ERROR(running.Call([&] {
        more = visit(file);
        return absl::OkStatus();
      }));
    }
    // A warning may have stopped the job.
    return running.Call(absl::OkStatus);
  });
}

}  // namespace tally
