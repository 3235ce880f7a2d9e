#include "lib/files/convert/import.h"

#include <optional>
#include <string>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "lib/files/common/compression.h"
#include "lib/files/convert/code_page.h"
#include "lib/files/convert/compressed_entries.h"
#include "lib/files/convert/entry_store.h"
#include "lib/files/convert/foreign_input.h"
#include "lib/files/convert/lookahead.h"
#include "lib/files/pack/walk.h"

namespace tally {
namespace {

// Nothing unless every input has a size.
std::optional<uint64_t> TotalSize(const ImportSet& set) {
  uint64_t total = 0;
  for (const ImportSet::Input& input : set.inputs) {
    const std::optional<uint64_t> size = ForeignInput::SizeOf(input);
    if (!size) return std::nullopt;
    total += *size;
  }
  return total;
}

class Importer {
 public:
  Importer(const ImportSet& set, const Listener& listener, Writer& writer)
      : set_(set),
        listener_(listener),
        meter_(writer.meter()),
        store_(writer, listener),
        compressed_(store_, listener, writer.options().resources.progress) {}

  absl::Status Run() {
    // How much content an input holds is not known until its end, so progress
    // goes by how much of the input has been read.
    const std::optional<uint64_t> total = TotalSize(set_);
    if (total) meter_.Expect(*total);
    for (const ImportSet::Input& named : set_.inputs) {
      ASSIGN_OR_RETURN(const auto input, ForeignInput::Open(named));
      if (total) meter_.SetGauge([&] { return input->position(); });
      const absl::Cleanup unset = [&] { meter_.SetGauge(nullptr); };
      RETURN_IF_ERROR(ImportInput(*input));
    }
    if (unsearchable_ > 0) listener_.notice(UnsearchableNotice(unsearchable_));
    return absl::OkStatus();
  }

 private:
  absl::Status ImportInput(ForeignInput& input) {
    store_.BeginInput(input.name());
    RETURN_IF_ERROR(ReadEntries(input, set_.code_page, listener_,
                                [this](ForeignEntry entry, Content& content) {
                                  return ImportEntry(std::move(entry), content);
                                }));
    RETURN_IF_ERROR(compressed_.Store());
    store_.EndInput();
    return absl::OkStatus();
  }

  absl::Status ImportEntry(ForeignEntry entry, Content& content) {
    RETURN_IF_ERROR(meter_.Advance(0));
    std::string path = StoredPath(set_.prefix, entry.name);
    if (absl::StrContains("/" + entry.name + "/", "/../")) {
      listener_.notice(
          store_.Remark(entry.name, "stored without all up to its \"..\""));
    }
    if (entry.hard_link_target) {
      const std::string target =
          StoredPath(set_.prefix, *entry.hard_link_target);
      if (path != target) compressed_.Drop(path);
      if (compressed_.HoldHardLink(path, target)) return absl::OkStatus();
      return store_.PutHardLink(std::move(path), target);
    }
    if (!entry.member) {
      listener_.notice(store_.Remark(entry.name, "socket skipped"));
      return absl::OkStatus();
    }
    compressed_.Drop(path);
    entry.member->path = std::move(path);
    return entry.member->type == MemberType::kFile
               ? ImportFile(*entry.member, content)
               : store_.Put(*entry.member, content);
  }

  absl::Status ImportFile(const Member& member, Content& content) {
    Lookahead file(content);
    ASSIGN_OR_RETURN(const std::string head,
                     file.Peek(0, kCompressionMagicBytes));
    const std::optional<Compression> compression = CompressionOf(head);
    if (compression && set_.decompress) {
      return compressed_.Hold(member, *compression, file);
    }
    unsearchable_ += compression.has_value();
    return store_.Put(member, file);
  }

  const ImportSet& set_;
  const Listener& listener_;
  Meter& meter_;
  EntryStore store_;
  CompressedEntries compressed_;
  size_t unsearchable_ = 0;
};

}  // namespace

absl::Status ImportEntries(const ImportSet& inputs, const Listener& listener,
                           Writer& writer) {
  if (!inputs.code_page.empty()) {
    RETURN_IF_ERROR(CodePage::Open(inputs.code_page).status());
  }
  return Importer(inputs, listener, writer).Run();
}

}  // namespace tally
