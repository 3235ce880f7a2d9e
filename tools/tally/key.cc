#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "lib/include/tally/keys.h"
#include "lib/include/tally/reader.h"
#include "lib/include/tally/remote.h"
#include "tools/tally/archive_flags.h"
#include "tools/tally/choice.h"
#include "tools/tally/commands.h"
#include "tools/tally/console.h"
#include "tools/tally/json.h"
#include "tools/tally/key_flags.h"
#include "tools/tally/outputs.h"
#include "tools/tally/remote_flags.h"
#include "tools/tally/wording.h"

namespace tally::cli {
namespace {

const char* NameOfKeyKind(KeyKind kind) {
  if (kind == KeyKind::kPassphrase) return "passphrase";
  return kind == KeyKind::kKeyFile ? "key-file" : "other";
}

std::string KeySlotLine(const KeySlotInfo& slot) {
  std::string line = absl::StrCat(slot.id, "  ", NameOfKeyKind(slot.kind));
  if (slot.kind == KeyKind::kPassphrase) {
    const uint64_t kibibytes = slot.cost.memory >> 10;
    const bool whole = kibibytes % 1024 == 0;
    absl::StrAppendFormat(&line, "  Argon2id, %d %s, %d %s",
                          whole ? kibibytes >> 10 : kibibytes,
                          whole ? "MiB" : "KiB", slot.cost.passes,
                          slot.cost.passes == 1 ? "pass" : "passes");
  }
  return line + (slot.opened ? "  (given)\n" : "\n");
}

std::string KeySlotJson(const KeySlotInfo& slot, bool authenticated) {
  JsonObject json;
  json.String("id", slot.id).String("kind", NameOfKeyKind(slot.kind));
  if (slot.kind == KeyKind::kPassphrase) {
    json.Number("memory", slot.cost.memory).Number("passes", slot.cost.passes);
  }
  return json.Flag("given", slot.opened)
      .Flag("authenticated", authenticated)
      .Line();
}

class KeyTool final : public Command {
 public:
  void Declare(Arguments& arguments) override {
    arguments.Operand("generate|add|remove|list",
                      "Write a new key file; or add, remove or list the keys "
                      "that open an archive.",
                      action_);
    arguments.Operand("FILE", "The key file to write, or else the archive.",
                      path_);
    arguments.Operands("ID", "For remove: the key, as list shows it.",
                       Arguments::Need::kOptional, ids_);
    DeclareNewKeys(arguments, new_keys_);
    arguments.Switch("--json", "For add and list: print one JSON object a key.",
                     json_);
    DeclareNoLock(arguments, options_.lock);
    DeclareRemoteFlags(arguments);
  }

  absl::StatusOr<Exit> Run(const JobOptions& job) override {
    using Action = absl::StatusOr<Exit> (KeyTool::*)() const;
    Action act = nullptr;
    RETURN_IF_ERROR(OneOf(act, {{"generate", &KeyTool::GenerateFile},
                                {"add", &KeyTool::AddSlots},
                                {"remove", &KeyTool::RemoveSlots},
                                {"list", &KeyTool::ListSlots}})(action_));
    RETURN_IF_ERROR(RefuseMisuse());
    options_.keys = SharedKeys();
    options_.job = job;
    options_.job.notice = [](const absl::Status& notice) {
      absl::IsDataLoss(notice) ? WarnOfMending(notice) : Complain(notice);
    };
    return (this->*act)();
  }

  // TALLY_KEY_FILE may name the very file that is to be made.
  bool uses_keys() const override {
    return absl::AsciiStrToLower(action_) != "generate";
  }

  ArchiveOperand archive_operand() const override { return {.place = 1}; }

 private:
  absl::Status RefuseMisuse() const {
    const std::string action = absl::AsciiStrToLower(action_);
    if (action != "add" && !new_keys_.empty()) {
      return absl::InvalidArgumentError("only 'tally key add' takes a new key");
    }
    if (ids_.size() == (action == "remove" ? 1U : 0U)) return absl::OkStatus();
    if (action == "add") {
      return absl::InvalidArgumentError(
          "give the new key by --new-key-file or --new-passphrase-file");
    }
    return absl::InvalidArgumentError(
        ids_.empty() ? "name an ID; 'tally key list' shows them"
                     : "too many arguments");
  }

  absl::StatusOr<Exit> GenerateFile() const {
    if (path_ == "-") {
      return absl::InvalidArgumentError("a key is written only to a file");
    }
    RETURN_IF_ERROR(Key::GenerateKeyFile(path_).status());
    if (isatty(STDERR_FILENO) != 0) {
      Say(path_ +
          ": a new key; keep a copy, as nothing else can open what is "
          "encrypted for it alone");
    }
    return Exit::kSuccess;
  }

  absl::StatusOr<Exit> ListSlots() const {
    ASSIGN_OR_RETURN(const auto archive, OpenOperand(path_));
    ASSIGN_OR_RETURN(const KeyList list, ListKeys(archive, options_));
    if (list.slots.empty()) {
      Say(archive->name() + ": is not encrypted");
      return Exit::kIncomplete;
    }
    for (const KeySlotInfo& slot : list.slots) {
      RETURN_IF_ERROR(PrintSlot(slot, list.authenticated));
    }
    RETURN_IF_ERROR(Flush());
    if (!list.authenticated && !json_) {
      Say(archive->name() +
          ": with no key given, the list is not authenticated");
    }
    return Exit::kSuccess;
  }

  absl::StatusOr<Exit> AddSlots() const {
    RETURN_IF_ERROR(SlotsToChange().status());
    ASSIGN_OR_RETURN(std::vector<Key> keys, new_keys_.Read());
    std::ranges::for_each(keys, WarnIfNotAscii);
    if (keys.empty()) {
      if (!MayPrompt()) {
        return absl::InvalidArgumentError(
            "no key to add; give --new-key-file or --new-passphrase-file");
      }
      // A wrong passphrase should fail before the new one is typed twice.
      RETURN_IF_ERROR(Reader::Open(path_, {.keys = options_.keys}).status());
      ASSIGN_OR_RETURN(Key typed, AskNewPassphrase(path_));
      keys.push_back(std::move(typed));
    }
    Exit exit = Exit::kSuccess;
    for (const Key& key : keys) {
      const absl::StatusOr<KeySlotInfo> slot = AddKey(path_, key, options_);
      if (absl::IsAlreadyExists(slot.status())) {
        Complain(slot.status());
        exit = Exit::kError;
        continue;
      }
      RETURN_IF_ERROR(slot.status());
      RETURN_IF_ERROR(PrintSlot(*slot, true));
      RETURN_IF_ERROR(Flush());
    }
    return exit;
  }

  absl::StatusOr<Exit> RemoveSlots() const {
    ASSIGN_OR_RETURN(const std::vector<KeySlotInfo> slots, SlotsToChange());
    if (std::ranges::find(slots, ids_[0], &KeySlotInfo::id) == slots.end()) {
      return absl::NotFoundError(
          absl::StrCat(path_, ": has no key ", ids_[0],
                       "; 'tally key list' shows its keys"));
    }
    RETURN_IF_ERROR(RemoveKey(path_, ids_[0], options_));
    Say(absl::StrCat(
        path_, ": removed key ", ids_[0],
        "; its holder may have kept the master key, or an old copy of the "
        "file, and could then read all of it, even what is added later; 'tally "
        "compact --encrypt --keep-all' with a new key changes the master key"));
    return Exit::kSuccess;
  }

  // Fails unless the archive is a local, encrypted file. Asks for no key.
  absl::StatusOr<std::vector<KeySlotInfo>> SlotsToChange() const {
    RETURN_IF_ERROR(RequireFile("key", path_));
    if (IsUrl(path_)) {
      return absl::InvalidArgumentError(
          path_ +
          ": a URL can only be read; change a local copy, and upload that");
    }
    ASSIGN_OR_RETURN(const auto archive, OpenOperand(path_));
    ASSIGN_OR_RETURN(KeyList list, ListKeys(archive));
    if (!list.slots.empty()) return std::move(list.slots);
    return absl::FailedPreconditionError(
        path_ +
        ": is not encrypted; 'tally compact --encrypt --keep-all' encrypts it");
  }

  absl::Status PrintSlot(const KeySlotInfo& slot, bool authenticated) const {
    return Print(json_ ? KeySlotJson(slot, authenticated) : KeySlotLine(slot));
  }

  std::string action_;
  std::string path_;
  std::vector<std::string> ids_;
  KeyFiles new_keys_;
  KeyOptions options_;
  bool json_ = false;
};

}  // namespace

CommandInfo KeyCommand() {
  return {
      "key", "Make a key file, or change who can open an encrypted archive.",
      R"(add and remove need a key that opens the archive, and do not rewrite it. With no
flag for the new key, add asks for a passphrase. list needs no key, marks the
one that is given, and exits 1 if the archive is not encrypted. The last key
cannot be removed.

Removing a key does not take back what its holder has had: with the master key,
or an old copy of the file, they can read even what is added later. To end that,
run 'tally compact --encrypt --keep-all' with a new key.

Examples:
  tally key generate spare.key
  tally key add --key-file my.key --new-key-file spare.key secret.tly
  tally key list secret.tly)",
      Make<KeyTool>};
}

}  // namespace tally::cli
