#include "lib/merge/merge.h"

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "lib/io/disk_file.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/choice.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/outputs.h"

namespace tally::cli {
namespace {

absl::StatusOr<std::string> DirectoryNamedAfter(const std::string& path) {
  std::string stem = std::filesystem::path(path).stem();
  if (path == "-" || stem.empty() || stem == "." || stem == "..") {
    return absl::InvalidArgumentError(path + ": has no name for --prefix");
  }
  return stem;
}

class MergeTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("OUT", "The archive to write.", out_);
    arguments.Operands("ARCHIVE", "The archives to read.",
                       Arguments::Need::kRequired, paths_);
    arguments.Switch(
        "--prefix", "Put each input's members under its file's stem.", prefix_);
    arguments.Option(
        "--on-conflict", "newer|first|last",
        "Which member keeps a path that differs between inputs.",
        OneOf(options_.on_conflict, {{"newer", OnConflict::kNewer},
                                     {"first", OnConflict::kFirst},
                                     {"last", OnConflict::kLast}}));
    arguments.Switch("--fast", "Only copy segments: share and regroup nothing.",
                     options_.fast);
    arguments.Switch("-f,--force", "Replace OUT, which may then be an input.",
                     force_);
    write_flags_.Declare(arguments);
  }

  absl::StatusOr<Exit> Run(const Resources& resources) override {
    // First, as it locks OUT: if that is an input, no add to it can be lost.
    ASSIGN_OR_RETURN(const auto out, CreateOutput(out_, force_));
    std::vector<std::unique_ptr<Archive>> archives;
    std::vector<MergeInput> inputs;
    for (const std::string& path : paths_) {
      ASSIGN_OR_RETURN(auto source, OpenForReading(path));
      ASSIGN_OR_RETURN(archives.emplace_back(),
                       Archive::Open(std::move(source), {.mended = Complain}));
      MergeInput& input = inputs.emplace_back();
      input.archive = archives.back().get();
      if (prefix_) {
        ASSIGN_OR_RETURN(input.directory, DirectoryNamedAfter(path));
      }
    }

    options_.write = write_flags_.Options(format::Operation::kMerge, resources);
    bool conflicts = false;
    options_.conflict = [&conflicts](const std::string& path) {
      conflicts = true;
      Say("conflict: " + path);
    };
    const absl::Status merged = MergeArchives(inputs, out, options_).status();
    if (conflicts) {
      return absl::AlreadyExistsError(std::string(MessageOf(merged)) +
                                      "; use --on-conflict or --prefix");
    }
    RETURN_IF_ERROR(merged);
    RETURN_IF_ERROR(out->Publish());
    return Exit::kSuccess;
  }

 private:
  std::string out_;
  std::vector<std::string> paths_;
  bool prefix_ = false;
  bool force_ = false;
  MergeOptions options_;
  WriteFlags write_flags_;
};

}  // namespace

CommandInfo MergeCommand() {
  return {
      "merge", "Make one archive from several.",
      "Identical contents are stored once, and versions of a file are\n"
      "compressed together. A path whose contents differ between inputs is\n"
      "an error, unless --on-conflict or --prefix settles it.\n"
      "\n"
      "Example:\n"
      "  tally merge --prefix releases.tly v1.tly v2.tly\n",
      Make<MergeTool>};
}

}  // namespace tally::cli
