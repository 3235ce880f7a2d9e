// Keys, keyrings and slots.

#include <filesystem>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "format/key_table.h"
#include "lib/api/internals.h"
#include "lib/support/crypt/unlocker.h"
#include "tests/api/encrypting.h"

namespace tally::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class KeysApi : public Encrypting {
 protected:
  // Changes both copies of the table of "a", and makes their checksums good.
  void AlterTable(const std::function<void(format::KeyTable&)>& alter) const {
    std::string bytes = scratch_.Read("a");
    format::KeyTable table =
        format::DecodeKeyTable(bytes.substr(44, format::kKeyTableBytes), 44)
            .value();
    alter(table);
    const std::string area = format::EncodeKeyArea(table);
    scratch_.Write("a", bytes.replace(44, area.size(), area));
  }

  static uint64_t RunsOf(const Keyring& keys) {
    return Internals::UnlockerOf(keys)->runs();
  }
};

TEST_F(KeysApi, ReadsAPassphraseHoweverItWasSaved) {
  ASSERT_OK(Store("a", {}, {.new_keys = {Passphrase(" s é ")}}));
  const auto read = [&](const std::string& text) {
    scratch_.Write("phrase", text);
    return Key::FromPassphraseFile(scratch_.Path("phrase"));
  };
  for (const char* text :
       {" s é ", " s é \n", "\xEF\xBB\xBF s é \r\n\r\n", " s é \nmore\n"}) {
    ASSERT_OK_AND_ASSIGN(const Key key, read(text));
    EXPECT_FALSE(key.is_ascii());
    EXPECT_OK(OpenWith(key));
  }
  EXPECT_OK(read(std::string(1024, 'x') + "\r\n"));
  for (const std::string& text :
       {std::string(), std::string("\nsecret\n"), std::string("s\0e\0", 4),
        std::string("\xFF\xFE\x16\x4E"), std::string("sec\rret"),
        std::string(1025, 'x'), std::string(9000, 'x'), scratch_.Read("key")}) {
    EXPECT_THAT(read(text), FailsWith(kInvalidArgument)) << text;
  }
  EXPECT_THAT(Key::FromPassphraseFile("/dev/zero"),
              FailsWith(kInvalidArgument));
  for (const PassphraseCost cost : {PassphraseCost{7 << 10, 1},
                                    {8193, 1},
                                    {(1 << 30) + 1024, 1},
                                    {uint64_t{1} << 42 | 8192, 1},
                                    {8192, 0},
                                    {8192, 17}}) {
    EXPECT_THAT(Key::FromPassphrase("x", cost), FailsWith(kInvalidArgument));
  }
}

TEST_F(KeysApi, TellsADamagedKeyFileFromAnotherKey) {
  using std::filesystem::perms;
  const std::string path = scratch_.Path("key");
  EXPECT_EQ(std::filesystem::status(path).permissions(),
            perms::owner_read | perms::owner_write);
  EXPECT_THAT(Key::GenerateKeyFile(path), FailsWith(kAlreadyExists));
  ASSERT_OK(Store("a", {}, encrypt_));
  EXPECT_OK(OpenWith(Key::FromKeyFile(path).value()));
  std::string line = scratch_.Read("key");
  line.pop_back();
  EXPECT_OK(
      OpenWith(Key::FromKeyText("\xEF\xBB\xBF\r\n" + line + " \r\n").value()));
  for (size_t i = 0; i < line.size(); ++i) {
    std::string bad = line;
    bad[i] = bad[i] == '0' ? '1' : '0';
    EXPECT_THAT(Key::FromKeyText(bad), FailsWith(kInvalidArgument)) << i;
    EXPECT_THAT(Key::FromKeyText(line.substr(0, i)),
                FailsWith(kInvalidArgument));
  }
  EXPECT_THAT(Key::FromKeyFile(a_), FailsWith(kInvalidArgument));
}

TEST_F(KeysApi, TellsNoKeyAWrongKeyAndAnAlteredTableApart) {
  ASSERT_OK(Store("a", secrets_, encrypt_));
  EXPECT_EQ(PayloadOf(OpenWith({}).status(), kKeyPayload), "missing");
  const Key other = Key::GenerateKeyFile(scratch_.Path("other")).value();
  for (const Key& key : {other, Passphrase("x")}) {
    EXPECT_THAT(OpenWith(key), FailsWith(kUnauthenticated));
    EXPECT_EQ(PayloadOf(OpenWith(key).status(), kKeyPayload), "wrong");
  }
  EXPECT_OK(OpenWith(Keyring({.keys = {other, Passphrase("x"), key_}})));
  AlterTable([](format::KeyTable& table) { ++table.generation; });
  EXPECT_THAT(OpenWith(key_), FailsWith(kDataLoss));
  EXPECT_EQ(PayloadOf(OpenWith(key_).status(), kCausePayload),
            kCauseKeyTableAltered);
  EXPECT_FALSE(ListKeys(SourceOf("a")).value().authenticated);
  EXPECT_THAT(ListKeys(SourceOf("a"), {.keys = key_}), FailsWith(kDataLoss));
}

TEST_F(KeysApi, RefusesCostsPastTheLimitsBeforeAnyRun) {
  ASSERT_OK(Store("a", {}, {.new_keys = {Passphrase("x")}}));
  const std::string good = scratch_.Read("a");
  const Keyring keys = Passphrase("x");
  const std::vector<std::vector<format::Argon2Cost>> claims = {
      {{17, 8}},    {{0, 8}},
      {{1, 7}},     {{1, (1 << 20) + 1}},
      {{~0U, ~0U}}, {{16, 1 << 20}, {1, 8}}};
  for (const auto& costs : claims) {
    scratch_.Write("a", good);
    AlterTable([&](format::KeyTable& table) {
      table.slots.resize(costs.size(), table.slots[0]);
      for (size_t i = 0; i < costs.size(); ++i) table.slots[i].cost = costs[i];
    });
    EXPECT_THAT(OpenWith(keys), FailsWith(kDataLoss));
  }
  scratch_.Write("a", good);
  const Key dear = Key::FromPassphrase("y", {1 << 30, 16}).value();
  EXPECT_THAT(AddKey(a_, dear, {.keys = keys}), FailsWith(kResourceExhausted));
  EXPECT_EQ(RunsOf(keys), 1);
}

TEST_F(KeysApi, RunsArgon2OnceForArchivesThatShareTheirKeys) {
  const Keyring writing = Passphrase("x");
  ASSERT_OK(
      Store("a", secrets_, {.keys = writing, .encryption = Encryption::kOn}));
  std::vector<std::string> paths = {a_};
  for (int day = 1; day < 20; ++day) {
    const std::string name = absl::StrCat("day", day);
    ASSERT_OK(
        Store(name, secrets_, {.keys = writing, .key_from = SourceOf("a")}));
    paths.push_back(scratch_.Path(name));
  }
  EXPECT_EQ(RunsOf(writing), 1);

  int asked = 0;
  const Keyring keys({.ask = [&](const KeyRequest& request) {
    EXPECT_TRUE(request.takes_passphrase && !request.is_new);
    ++asked;
    return Passphrase("x");
  }});
  const CountQuery query = {"hidden"};
  const ReaderSet set(paths, {.keys = keys});
  for (int pass = 0; pass < 2; ++pass) {  // A set forgets most of its archives.
    EXPECT_THAT(CountEach(set, {&query, 1}).value(), ElementsAre(20));
  }
  EXPECT_EQ(asked, 1);
  EXPECT_EQ(RunsOf(keys), 1);

  const Keyring wrong = Passphrase("y");
  for (const std::string& path : paths) {
    EXPECT_THAT(Reader::Open(path, {.keys = wrong}),
                FailsWith(kUnauthenticated));
  }
  EXPECT_EQ(RunsOf(wrong), 1);
}

TEST_F(KeysApi, DoesNotDeriveAKeyAgainToSeeThatItOpens) {
  const Key key = Passphrase("x");
  ASSERT_OK(Store("a", {}, {.new_keys = {key}}));
  const Keyring keys = key;
  ASSERT_OK(Store("a", secrets_, {.keys = keys, .new_keys = {key}}));
  EXPECT_EQ(RunsOf(keys), 1);
  EXPECT_THAT(Store("a", {}, {.keys = keys, .new_keys = {Passphrase("y")}}),
              FailsWith(kFailedPrecondition));
  EXPECT_EQ(RunsOf(keys), 2);
}

TEST_F(KeysApi, StopsRunningArgon2AfterTooManyArchivesThatDoNotOpen) {
  const format::Argon2Cost cost = {.passes = 1, .kib = 8};
  const auto key_of = [&](const char* text) {
    return crypt::UserKey::OfPassphrase(text, cost).value();
  };
  const auto table_for = [&](const char* text) {
    const crypt::SecretKey master = crypt::SecretKey::Random();
    const format::KeySlot slot =
        crypt::Unlocker().MakeSlot(key_of(text), master, {}).value();
    return crypt::ArchiveKey::ForNewArchive(master, {slot})->table();
  };
  crypt::Unlocker unlocker({key_of("x")}, nullptr, nullptr, 2 * cost.work());
  const format::KeyTable known = table_for("x");
  EXPECT_THAT(unlocker.Unlock("a", table_for("y")),
              FailsWith(kUnauthenticated));
  EXPECT_OK(unlocker.Unlock("a", known));
  EXPECT_THAT(unlocker.Unlock("a", table_for("y")),
              FailsWith(kUnauthenticated));
  EXPECT_THAT(unlocker.Unlock("a", table_for("x")),
              FailsWith(kResourceExhausted));
  EXPECT_OK(unlocker.Unlock("a", known));
  EXPECT_EQ(unlocker.runs(), 3);
}

TEST_F(KeysApi, GivesTheCauseOfARefusalAndOfALostTable) {
  const auto cause_of = [](const absl::Status& status) {
    return PayloadOf(status, kCausePayload);
  };
  ASSERT_OK(Store("plain", secrets_, {}));
  EXPECT_EQ(cause_of(Store("plain", {}, with_key_)), kCauseNotEncrypted);
  EXPECT_EQ(cause_of(Store("plain", {}, encrypt_)), kCauseNotEncrypted);
  ChangeOptions old_format = encrypt_;
  old_format.format = 1;
  EXPECT_EQ(cause_of(Store("a", {}, old_format)), kCauseFormatCannotEncrypt);

  ASSERT_OK(Store("a", secrets_, encrypt_));
  std::string bytes = scratch_.Read("a");
  for (const uint64_t at : format::kKeyTableOffsets) bytes[at + 20] ^= 1;
  scratch_.Write("a", bytes);
  EXPECT_EQ(cause_of(OpenWith(key_).status()), kCauseKeyTableLost);
}

TEST_F(KeysApi, TellsOfAPlainArchiveOnceThereIsAKey) {
  const std::string plain = Make("p", secrets_);
  ASSERT_OK(Store("a", secrets_, encrypt_));
  EXPECT_THAT(OpenWith(key_, "p"), FailsWith(kFailedPrecondition));
  EXPECT_THAT(ReaderSet({a_, plain}, {.keys = key_}).OpenAll(),
              FailsWith(kFailedPrecondition));

  const Keyring asking({.ask = [&](const KeyRequest&) { return key_; },
                        .unencrypted = Listen()});
  EXPECT_FALSE(OpenWith(asking, "p").value().encrypted());
  EXPECT_EQ(said_, "");
  EXPECT_OK(OpenWith(asking));
  const std::string told =
      plain + ": is not encrypted, though a key was given\n";
  EXPECT_EQ(std::exchange(said_, ""), told);
  ASSERT_OK(Merge(scratch_.Path("m"), {.inputs = {{plain}}},
                  {.job = {.notice = Listen()},
                   .keys = key_,
                   .encryption = Encryption::kOn}));
  EXPECT_EQ(said_, told);

  const Keyring throwing({.ask = [](const KeyRequest&) -> absl::StatusOr<Key> {
    throw std::runtime_error("no terminal");
  }});
  EXPECT_THAT(OpenWith(throwing), FailsWith(kAborted));
}

TEST_F(KeysApi, AddsAndRemovesSlotsInPlace) {
  ASSERT_OK(Store("a", secrets_, encrypt_));
  const std::string before = scratch_.Read("a");
  const std::string first = KeyIds().at(0);
  const Key phrase = Passphrase("x");
  EXPECT_THAT(AddKey(a_, phrase, {}), FailsWith(kUnauthenticated));
  EXPECT_THAT(RemoveKey(a_, first, {.keys = key_}),
              FailsWith(kFailedPrecondition));
  ASSERT_OK_AND_ASSIGN(const KeySlotInfo added,
                       AddKey(a_, phrase, {.keys = key_}));
  EXPECT_EQ(added.cost.memory, 8 << 10);

  ASSERT_OK_AND_ASSIGN(const KeyList list,
                       ListKeys(SourceOf("a"), {.keys = phrase}));
  ASSERT_EQ(list.slots.size(), 2);
  EXPECT_TRUE(list.authenticated && list.slots[1].opened &&
              !list.slots[0].opened);
  EXPECT_EQ(list.slots[0].kind, KeyKind::kKeyFile);

  EXPECT_THAT(RemoveKey(a_, "nothing", {.keys = key_}), FailsWith(kNotFound));
  ASSERT_OK(RemoveKey(a_, first, {.keys = phrase}));
  EXPECT_THAT(KeyIds(), ElementsAre(added.id));
  EXPECT_THAT(OpenWith(key_), FailsWith(kUnauthenticated));
  EXPECT_EQ(FilesOf(OpenWith(phrase).value()), secrets_);
  const std::string after = scratch_.Read("a");
  EXPECT_TRUE(after.substr(8192) == before.substr(8192));
  EXPECT_EQ(after.find(before.substr(44 + 36 + 52, 48)), std::string::npos);

  for (int slots = 1; slots < 16; ++slots) {
    ASSERT_OK(AddKey(a_, Passphrase(absl::StrCat(slots)), {.keys = phrase}));
  }
  EXPECT_THAT(AddKey(a_, key_, {.keys = phrase}),
              FailsWith(kResourceExhausted));
  EXPECT_THAT(AddKey(Make("p", {}), key_, {}), FailsWith(kFailedPrecondition));
  EXPECT_TRUE(KeyIds("p").empty());
}

TEST_F(KeysApi, GivesNoKeyTwoSlots) {
  const Key again = Key::FromKeyFile(scratch_.Path("key")).value();
  ASSERT_OK(Store(
      "a", {}, {.new_keys = {key_, Passphrase("x"), again, Passphrase("x")}}));
  EXPECT_EQ(KeyIds().size(), 2);
  for (const Key& key : {again, Passphrase("x")}) {
    EXPECT_THAT(AddKey(a_, key, {.keys = key_}), FailsWith(kAlreadyExists));
  }
  EXPECT_THAT(std::string(OpenWith(Passphrase("x ")).status().message()),
              HasSubstr("white space"));
}

TEST_F(KeysApi, TakesTheNewerCopyOfTheTableAndSaysSo) {
  ASSERT_OK(Store("a", secrets_, encrypt_));
  const std::string old = scratch_.Read("a");
  ASSERT_OK(AddKey(a_, Passphrase("x"), {.keys = key_}));
  const std::string changed = scratch_.Read("a");
  for (const uint64_t at : format::kKeyTableOffsets) {
    scratch_.Write(
        "a", std::string(changed).replace(at, format::kKeyTableBytes, old, at,
                                          format::kKeyTableBytes));
    said_.clear();
    EXPECT_OK(Reader::Open(a_, {.notice = Listen(), .keys = Passphrase("x")}));
    EXPECT_THAT(said_, HasSubstr(absl::StrCat(at, ": an outdated key table")));
  }
}

}  // namespace
}  // namespace tally::test
