// Passphrases, from a pseudo-terminal and from files.

#include <gmock/gmock.h>

#include <string>
#include <string_view>

#include "lib/include/tally/keys.h"
#include "lib/include/tally/write.h"
#include "tests/common/scratch.h"
#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

// `typing SCRIPT KEYS...` runs the script on a terminal, types the next KEYS at
// each question, and prints the screen. In it, `echoes` tells the setting.
constexpr std::string_view kTypingPrelude = R"sh(
echoes() { stty -a </dev/tty | grep -ow -- '-\?echo'; }
export -f echoes status
export TERM=dumb SHELL=$BASH
typing() {
  local script=$1 asked=0; shift
  rm -f keys; mkfifo keys; : >screen
  (for keys; do
     asked=$((asked + 1))
     until (($(grep -cE 'assphrase for|same again' screen || true) >= asked)); do
       [ -p keys ] || exit 0; sleep 0.01
     done
     sleep "${pause-0}"; printf "$keys"
   done
   while [ -p keys ]; do sleep 0.01; done) >keys &
  timeout 60 env --default-signal script -qefc "$script" /dev/null <keys >screen || true
  rm keys; wait
  tr -d '\r' <screen | sed 's/; took .*//; s/ in [0-9.]* kB$//'
}
)sh";

// a.tly and b.tly hold "fish", for "open sesame" at Argon2id's lowest cost.
std::string WithPassphrase(std::string_view script) {
  const Scratch made;
  made.Write("fish", "one fish\n");
  const absl::StatusOr<Key> key =
      Key::FromPassphrase("open sesame", {.memory = 8 << 10, .passes = 1});
  for (const char* name : {"a.tly", "b.tly"}) {
    const auto packed = PackFiles(
        made.Path(name), {.paths = {"fish"}, .directory = made.Path()},
        {.keys = key.value(), .encryption = Encryption::kOn});
    EXPECT_TRUE(packed.ok()) << packed.status();
  }
  return Transcript(std::string(kTypingPrelude)
                        .append("cp '" + made.Path() + "'/* .\n")
                        .append(script));
}

TEST(Prompt, AsksOnceWithoutEchoWhateverTheStreamsAre) {
  EXPECT_EQ(WithPassphrase(R"sh(
    typing 'cat b.tly | tally grep one a.tly - b.tly >out 2>&1; echoes' 'open sesame\r'
    cat out)sh"),
            "Passphrase for a.tly: \necho\na.tly:fish:one fish\n"
            "standard input:fish:one fish\nb.tly:fish:one fish\n");
}

TEST(Prompt, DoesNotAskAgainAfterAFailure) {
  for (const char* keys : {"'open barley\\r'", "'\\r'", "'\\4'"}) {
    EXPECT_THAT(
        WithPassphrase(
            std::string("typing 'status tally grep x a.tly b.tly; echoes' ") +
            keys),
        testing::MatchesRegex("Passphrase for a.tly: \ntally: a.tly: [^\n]*\n"
                              "tally: b.tly: [^\n]*\nexit 2\necho\n"));
  }
}

TEST(Prompt, AsksOnlyIfAPassphraseCouldHelp) {
  EXPECT_EQ(WithPassphrase(R"sh(
    tally pack p.tly fish; tally key generate k; tally pack --encrypt --key-file k k.tly fish
    typing 'tally list p.tly; tally list k.tly; tally list --no-prompt a.tly
            setsid -w tally list a.tly; tally key list a.tly 2>/dev/null | cut -c11-' | cut -d';' -f1)sh"),
            R"(fish
tally: k.tly: is encrypted, and only a key file opens it
tally: a.tly: is encrypted, and no key was given
tally: a.tly: is encrypted, and no key was given
passphrase  Argon2id, 8 KiB, 1 pass
)");
}

TEST(Prompt, LeavesTheTerminalAsItWasOnASignal) {
  EXPECT_THAT(WithPassphrase(R"sh(
    typing 'trap : INT; status tally list a.tly; echoes' 'open\3'
    typing 'set -m; tally list a.tly; echoes; fg >/dev/null' 'open\32' 'open sesame\r')sh"),
              testing::MatchesRegex("Passphrase for a.tly: \nexit 130\necho\n"
                                    "Passphrase for a.tly: \n.*echo\n"
                                    "Passphrase for a.tly: \nfish\n"));
}

TEST(Prompt, KeepsTheProgressLineAway) {
  EXPECT_THAT(WithPassphrase(R"sh(
    : >screen
    # The bar is drawn while it waits for the lock, and the question follows.
    exec 8<a.tly; flock 8
    { until grep -q adding screen; do sleep 0.05; done; flock -u 8; } &
    TERM=xterm pause=0.3 typing 'echo two | tally add a.tly - --name more' 'open sesame\r' |
      tr '\033' ^)sh"),
              testing::ContainsRegex(
                  "adding.*\\^\\[JPassphrase for a.tly: \n.*changed 1 member"));
}

TEST(Prompt, AdvisesNoPassphraseWhereOnlyAKeyFileOpens) {
  EXPECT_EQ(WithPassphrase(R"sh(
    tally key generate only.key; tally pack --encrypt --key-file only.key k.tly fish
    typing 'tally list k.tly')sh"),
            "tally: k.tly: is encrypted, and only a key file opens it; give "
            "--key-file, or name the file in TALLY_KEY_FILE\n");
}

TEST(Prompt, AsksTwiceForANewPassphrase) {
  EXPECT_EQ(WithPassphrase(R"sh(
    typing 'tally pack --encrypt new.tly fish' 'a\r' 'b\r'; [ ! -e new.tly ]
    typing 'tally compact --encrypt a.tly' 'open sesame\r' 'a\r' 'b\r'
    typing 'tally key add a.tly' 'open barley\r' | wc -l
    typing 'tally key add b.tly' 'open sesame\r' 'na\303\257ve \r' 'na\303\257ve \r' |
      sed -E 's/^[0-9a-f]{8}/ID/; s/, and another.*//'
    tally list --passphrase-file <(printf 'na\303\257ve \n') b.tly)sh"),
            R"(New passphrase for new.tly: 
The same again: 
tally: new.tly: the two passphrases differ
Passphrase for a.tly: 
New passphrase for a.tly: 
The same again: 
tally: a.tly: the two passphrases differ
2
Passphrase for b.tly: 
New passphrase for b.tly: 
The same again: 
tally: warning: the passphrase is not ASCII
ID  passphrase  Argon2id, 256 MiB, 3 passes
fish
)");
}

TEST(PassphraseFile, IsItsFirstLineHoweverItWasSaved) {
  EXPECT_EQ(WithPassphrase(R"sh(
    export TALLY_PASSPHRASE_FILE=saved
    for form in '%s' '%s\n' '%s\r\n' '\xef\xbb\xbf%s\r\n\r\n' '%s\nlogin: me\n'; do
      printf "$form" 'open sesame' >saved; tally list a.tly
    done | uniq -c | xargs
    # Each of these is put down to the file, and not to a wrong passphrase.
    for form in '' '\n%s\n' '\xff\xfeo\0p\0' '%2000s'; do
      printf "$form" 'open sesame' >saved; status tally list a.tly 2>said
      grep -q '^tally: TALLY_PASSPHRASE_FILE: saved: ' said
    done | uniq -c | xargs)sh"),
            "5 fish\n4 exit 2\n");
}

}  // namespace
}  // namespace tally::test
