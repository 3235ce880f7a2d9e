#include "fuzz/operate.h"

#include <sys/stat.h>

#include <filesystem>

#include "format/header.h"
#include "fuzz/harness.h"
#include "lib/files/collect/known_logs.h"
#include "lib/files/extract/extract.h"
#include "lib/store/merge/merge.h"
#include "lib/store/read/select.h"
#include "lib/store/recover/salvage.h"
#include "lib/store/recover/verify.h"
#include "tests/common/scratch.h"

namespace tally::fuzz {
namespace {

// For what is written from `archive`. Its size chooses the codec.
WriteOptions OptionsFor(const Archive& archive,
                        const std::shared_ptr<crypt::Unlocker>& keys) {
  const bool lines = archive.end() % 2 == 0;
  WriteOptions options =
      test::TinyOptions(lines ? TextCodec::kLineTrie : TextCodec::kPieceTrie);
  options.format = format::kLatestFormat;
  if (keys) options.encryption = {.keys = keys, .mode = Encryption::kOn};
  return options;
}

void Compact(const Archive& archive, const test::Files* files,
             const WriteOptions& options) {
  const auto out = std::make_shared<MemoryFile>();
  const MergeInput input{&archive};
  if (!MergeArchives({&input, 1}, out, {options}).ok() || !files) {
    return;
  }
  const auto compacted =
      test::OpenBytes(out->bytes(), {.keys = options.encryption.keys});
  RequireOk(compacted.status());
  Require(test::ReadFiles(**compacted).value_or(test::Files()) == *files,
          "compact changed a member");
}

// The seeds' links lead to `../outside`, which must stay as it is.
void ExtractToDisk(const Archive& archive) {
  namespace fs = std::filesystem;
  auto selection = Select(archive, {});
  if (!selection.ok()) return;
  const test::Scratch scratch;
  scratch.Write("outside/a", "kept");
  const auto state = [&] {
    struct stat status {};
    lstat(scratch.Path("outside/a").c_str(), &status);
    return std::tuple(status.st_mode, status.st_nlink, status.st_mtime,
                      scratch.Read("outside/a"));
  };
  const auto entries = [&](std::string_view folder) {
    return std::distance(fs::directory_iterator(scratch.Path(folder)), {});
  };
  const auto before = state();
  fs::create_directory(scratch.Path("inside"));
  ExtractMembers(archive, std::move(selection->members),
                 {.directory = scratch.Path("inside")}, {}, {})
      .IgnoreError();
  Require(entries("") == 2 && entries("outside") == 1 && state() == before,
          "extract reached outside its destination");
}

void Change(const std::string& bytes, const WriteOptions& options) {
  const auto file = std::make_shared<MemoryFile>(bytes);
  if (const auto writer = Writer::Update(file, options); writer.ok()) {
    MemoryContent content("abab\n");
    (*writer)->Put({{.path = "a"}}, content).IgnoreError();
    (*writer)->Remove("b").IgnoreError();
    (*writer)->Commit().IgnoreError();
  }
  RequireOk(Archive::Open(file, {.keys = options.encryption.keys}).status());
}

}  // namespace

void Operate(const std::string& bytes,
             const std::shared_ptr<crypt::Unlocker>& keys) {
  const auto opened = test::OpenBytes(bytes, {.keys = keys});
  if (!opened.ok() || !IsSmall(**opened)) return;
  const Archive& archive = **opened;
  const WriteOptions options = OptionsFor(archive, keys);
  const auto findings = Verify(archive, {});
  const bool sound = findings.ok() && findings->sound();
  const auto files = test::ReadFiles(archive);
  if (sound) RequireOk(files.status());
  AskQuestions(archive, sound ? &*files : nullptr);
  Compact(archive, sound ? &*files : nullptr, options);
  ExtractToDisk(archive);
  const absl::Status logs = KnownLogs::Read(&archive, "").status();
  if (sound) RequireOk(logs);
  Change(bytes, options);
  if (!sound) return;
  const absl::Status salvaged =
      Salvage(archive.source(), std::make_shared<MemoryFile>(), options)
          .status();
  // An archive with an unknown write feature is sound, but must not be copied.
  if (!absl::IsUnimplemented(salvaged)) RequireOk(salvaged);
}

}  // namespace tally::fuzz
