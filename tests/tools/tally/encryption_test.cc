// Encrypted archives through the real program. These use key files, as a
// passphrase costs a run of Argon2id; prompt_test.cc has those.

#include <gmock/gmock.h>

#include <string>
#include <string_view>

#include "tests/tools/tally/transcript.h"

namespace tally::test {
namespace {

// e.tly is d, for the key k. Keys' ids are random, so `idless` hides them.
std::string WithKeyFiles(std::string_view script) {
  return Transcript(R"sh(
    tally() { command tally "$@" --no-prompt; }
    idless() { sed -E 's/\b[0-9a-f]{8}\b/ID/g'; }
    id_of() { tally key list --key-file "$1" "$2" | awk '/given/ { print $1 }'; }
    opens() { for key in k k2; do tally list --key-file $key "$1" &>/dev/null && echo -n " $key"; done; echo; }
    hit() { printf '%0300d' 0 | dd of="$1" bs=1 seek="$2" conv=notrunc status=none; }
    mkdir d; printf 'one\tfish\ntwo\tfish\n' >d/fish; seq 3000 >d/numbers
    tally key generate k; tally key generate k2
    tally pack --encrypt --key-file k e.tly d
  )sh" + std::string(script));
}

TEST(EncryptedCommands, PrintWhatTheyPrintForAPlainArchive) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    zoo z; rm z/sparse; tar cf d.tar d; echo 'two fish' >text
    run() (
      mkdir "$1"; cd "$1"; flag=$2
      tally pack $flag a.tly -C .. z
      tally add $flag a.tly -C .. d
      tally import $flag --prefix old a.tly ../d.tar
      tally remove a.tly old/d/numbers
      tally collect $flag logs.tly -C .. d; tally list logs.tly
      tally import $flag new.tly ../d.tar; tally add $flag added.tly -C .. text
      tally merge $flag m.tly new.tly added.tly; tally list m.tly
      tally repair --salvage s.tly a.tly; tally list s.tly
      tally list -l a.tly; tally cat --tail 2 a.tly d/numbers; tally verify a.tly
      tally grep -n fish a.tly; tally grep --history -c 2999 a.tly
      tally count 99 a.tly; tally next fi a.tly; tally top -n 3 a.tly; tally get two a.tly
      tally classify ../text a.tly m.tly; tally overlap ../text a.tly
      tally log --stat a.tly; status tally diff a.tly; tally info a.tly | grep -E '^(members|entropy)'
      tally remove --dry-run a.tly d; tally compact --dry-run a.tly
      tally compact --keep-last 2 a.tly; tally list --at 3 a.tly; tally compact a.tly
      tally export a.tly - | cksum; tally extract a.tly -C out; same ../z out/z
      tally pack $flag - -C .. d | tally grep two -
    )
    run plain '' &>plain.out & wait $! || cat plain.out
    TALLY_KEY_FILE=$PWD/k run sealed --encrypt &>sealed.out & wait $! || echo failed
    diff plain.out sealed.out
    for archive in sealed/*.tly; do opens $archive; done | uniq -c | xargs
    status grep -rlE 'numbers|fish' sealed/*.tly; chmod -R u+w .)sh"),
            "6 k\nexit 1\n");
}

TEST(EncryptedCommands, SayHowToGiveAKeyAndTellAWrongOneFromDamage) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    echo x >x; cp e.tly before
    for line in 'list @' 'cat @ d/fish' 'grep one @' 'count one @' 'extract @' 'log @' 'info @' \
        'diff @ d' 'export @ o.tar' 'mount @ d' 'add @ x' 'collect @ x' 'remove @ d' 'compact @' \
        'merge --no-encrypt o.tly @' 'repair --salvage o.tly @' 'pack -q --key-from @ o.tly x' \
        'key add --new-key-file k2 @' 'verify --at 1 @'; do
      status tally ${line/@/e.tly}
      status tally ${line/@/e.tly} --key-file k2
    done 2>&1 | sort | uniq -c | sed 's/^ *//'
    TALLY_KEY_FILE=k2 status tally list e.tly
    cmp e.tly before; ls | xargs)sh"),
            "38 exit 2\n"
            "19 tally: e.tly: is encrypted, and no key was given; give "
            "--key-file or --passphrase-file, or name the file in "
            "TALLY_KEY_FILE or TALLY_PASSPHRASE_FILE\n"
            "19 tally: e.tly: wrong key file\n"
            "tally: e.tly: wrong key file (the key is from TALLY_KEY_FILE)\n"
            "exit 2\nbefore d e.tly k k2 x\n");
}

TEST(EncryptedCommands, TakeKeysFromFlagsBeforeVariables) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    TALLY_KEY_FILE=none TALLY_PASSPHRASE_FILE=none tally count fish --key-file k e.tly
    TALLY_KEY_FILE=k TALLY_PASSPHRASE_FILE= tally count fish e.tly
    tally --key-file=k2 --no-prompt --key-file <(cat k) --threads 1 count fish e.tly
    tally pack --encrypt --key-file k --key-file k2 both.tly d; opens both.tly
    TALLY_KEY_FILE=none status tally list e.tly
    status tally pack --encrypt --passphrase-file - a.tly - --name x <d/fish
    TALLY_KEY_FILE=k3 tally key generate k3; TALLY_KEY_FILE=none tally repair e.tly)sh"),
            "2\n2\n2\n k k2\n"
            "tally: TALLY_KEY_FILE: none: No such file or directory\nexit 2\n"
            "tally: --passphrase-file: a key is not read from -; name a file, "
            "or give it as <(COMMAND)\nexit 2\n"
            "tally: e.tly: no damage found\n");
}

TEST(EncryptedCommands, WriteNothingInTheClearUnasked) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    tally pack p.tly d; cp p.tly before; tar cf d.tar d; echo x >x
    export TALLY_KEY_FILE=k
    for line in 'pack o.tly x' 'pack - x' 'add o.tly x' 'add p.tly x' 'add --encrypt p.tly x' \
        'collect p.tly x' 'import o.tly d.tar' 'import p.tly d.tar' 'remove p.tly d' \
        'compact p.tly' 'merge o.tly e.tly' 'repair --salvage o.tly p.tly'; do
      status tally $line 2>said; grep -q 'TALLY_KEY_FILE.*--no-encrypt' said || echo "$line: $(<said)"
    done | uniq -c | xargs
    cmp p.tly before; [ ! -e o.tly ]
    tally count fish e.tly p.tly
    tally add --no-encrypt p.tly x; tally remove --no-encrypt p.tly d
    tally merge --no-encrypt m.tly e.tly; tally compact --no-encrypt e.tly
    unset TALLY_KEY_FILE
    tally count fish e.tly m.tly; tally list p.tly)sh"),
            "12 exit 2\n"
            "tally: warning: p.tly: is not encrypted, though a key was given "
            "(the key is from TALLY_KEY_FILE)\n4\n"
            "tally: e.tly: is no longer encrypted\n4\nx\n");
}

TEST(EncryptedCommands, ExplainMisuse) {
  EXPECT_EQ(
      WithKeyFiles(R"sh(
    tally pack p.tly d
    status tally pack --key-file k o.tly d
    export TALLY_KEY_FILE=k
    for line in 'pack --encrypt --no-encrypt o.tly d' \
        'compact --dry-run --encrypt --no-encrypt e.tly' 'add --encrypt --key-file k p.tly d' \
        'compact --format 1 e.tly' 'compact --key-from e.tly --new-key-file k2 e.tly' \
        'pack --key-from p.tly o.tly d' 'repair --encrypt e.tly' 'key new k3' 'key generate k' \
        'key generate -' 'key list e.tly extra' 'key remove e.tly' 'key remove e.tly 0' \
        'key list --new-key-file k2 e.tly' 'key add e.tly' 'key add e.tly k2' \
        'key add --new-key-file k2 p.tly'; do
      tally $line && echo "$line: accepted"
    done; [ ! -e o.tly ])sh"),
      R"(tally: o.tly: would not be encrypted, though a key was given; give --encrypt, --key-from ARCHIVE or --no-encrypt
exit 2
tally: --no-encrypt does not go with a flag that encrypts
tally: --no-encrypt does not go with a flag that encrypts
tally: p.tly: is not encrypted, and this change cannot encrypt it; 'tally compact --encrypt --keep-all' encrypts it, and --no-encrypt changes it in the clear
tally: e.tly: format 1 has no encryption; leave out --format, or give --no-encrypt
tally: --key-from does not go with a new key
tally: p.tly: is not encrypted, so has no keys
tally: only --salvage takes a flag for encryption; 'tally compact' changes an archive's
tally: 'new' is not one of generate, add, remove, list
tally: k: File exists
tally: a key is written only to a file
tally: too many arguments
tally: name an ID; 'tally key list' shows them
tally: e.tly: has no key 0; 'tally key list' shows its keys
tally: only 'tally key add' takes a new key
tally: no key to add; give --new-key-file or --new-passphrase-file
tally: give the new key by --new-key-file or --new-passphrase-file
tally: p.tly: is not encrypted; 'tally compact --encrypt --keep-all' encrypts it
)");
}

TEST(EncryptedCommands, ChangeKeysInPlace) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    stat -c %a k; cp e.tly before
    tally key add --key-file k --new-key-file k2 e.tly | idless; opens e.tly
    tally key add --key-file k --new-key-file k2 e.tly &>/dev/null || echo refused
    tally key list e.tly 2>&1 | idless
    tally key list --json --key-file k2 e.tly | idless
    tally key remove --key-file k2 e.tly "$(id_of k e.tly)" 2>&1 | idless | cut -d';' -f1
    opens e.tly; cmp -i 8192 e.tly before
    tally key remove --key-file k2 e.tly "$(id_of k2 e.tly)" 2>/dev/null || opens e.tly
    tally pack p.tly d; status tally key list p.tly)sh"),
            R"(600
ID  key-file
 k k2
refused
ID  key-file
ID  key-file
tally: e.tly: with no key given, the list is not authenticated
{"id":"ID","kind":"key-file","given":false,"authenticated":true}
{"id":"ID","kind":"key-file","given":true,"authenticated":true}
tally: e.tly: removed key ID
 k2
 k2
tally: p.tly: is not encrypted
exit 1
)");
}

TEST(EncryptedCommands, CompactKeepsOrReplacesTheKeys) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    tally pack p.tly d; tally compact --encrypt --key-file k --key-file k2 p.tly; opens p.tly
    tally compact --key-file k p.tly; opens p.tly
    tally pack --key-file k2 --key-from p.tly f.tly d 2>&1 | idless; opens f.tly
    dropped=$(id_of k2 p.tly)
    tally compact --encrypt --key-file k p.tly 2>&1 | grep -c $dropped; opens p.tly
    tally compact -q --key-file k --new-key-file k2 p.tly; opens p.tly
    tally compact -q --key-file k2 --key-from f.tly p.tly; opens p.tly)sh"),
            " k k2\n k k2\ntally: using the keys of p.tly: ID, ID\n k k2\n"
            "1\n k\n k2\n k k2\n");
}

TEST(EncryptedCommands, SayWhenAReplacementHasFewerKeys) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    tally key add --key-file k --new-key-file k2 e.tly >/dev/null
    tally merge -f --key-file k --key-from e.tly e.tly e.tly 2>&1 | idless; opens e.tly
    tally merge -f --key-file k --encrypt e.tly e.tly; opens e.tly
    tally pack -f --key-file k --encrypt e.tly d; tally pack -f --no-encrypt e.tly d)sh"),
            "tally: using the keys of e.tly: ID, ID\n k k2\n"
            "tally: e.tly: had 2 keys, and now has 1; 'tally key add' adds "
            "others\n k\n"
            "tally: e.tly: is no longer encrypted\n");
}

TEST(EncryptedCommands, InfoSaysSoAndAddsUp) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    tally info --key-file k e.tly >info; grep ^encrypted info
    awk '/^  / { sum += $2 } /^archive/ { sum -= $2 } END { print sum }' info
    tally info --json --key-file k e.tly | grep -o '"encrypted":[a-z]*'
    tally pack p.tly d; tally info p.tly | grep -c encrypt || true)sh"),
            "encrypted:      yes\n0\n\"encrypted\":true\n0\n");
}

TEST(EncryptedCommands, VerifyAndRepairNeedNoKey) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    cat e.tly | tally verify -; tally verify --json e.tly; cp e.tly good
    for offset in 0 8400 6144; do
      hit e.tly $offset; status tally verify e.tly 2>said
      tally repair -q e.tly; cmp e.tly good
    done; head -1 said)sh"),
            "standard input: checksums OK\n"
            "tally: warning: standard input: is encrypted, and without a key "
            "only its checksums are checked, not its members\n"
            R"({"archive":{"text":"e.tly"},"sound":true,"mendable":true,)"
            R"("members":0,"damage":[],"lost":[],"checksums_only":true})"
            "\nexit 2\nexit 2\nexit 2\n"
            "tally: e.tly: damaged at offset 6144: the key table's other copy "
            "can mend it; run 'tally repair'\n");
}

TEST(EncryptedCommands, ReadAKeyFileHoweverItWasSaved) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    for form in '%s' '%s\r\n' '\xef\xbb\xbf%s\r\n' '\n  %s \n\n'; do
      printf "$form" "$(<k)" >saved; tally count fish --key-file saved e.tly
    done | xargs
    sed 's/-1-./-1-/' k >cut; iconv -t UTF-16 k >wide; : >empty
    for file in cut wide empty d/fish e.tly /dev/zero; do
      status tally list --key-file $file e.tly 2>said; grep -q "^tally: --key-file: $file: " said
    done | uniq -c | xargs)sh"),
            "2 2 2 2\n6 exit 2\n");
}

TEST(EncryptedCommands, TakeNoKeyAndDataFromOneInput) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    for line in 'pack --encrypt o.tly - --name x' 'pack --encrypt o.tly -T -' \
        'add e.tly -T /dev/stdin' 'import --encrypt o.tly -' 'grep -f - e.tly' 'list -' \
        'count fish /dev/stdin' 'merge --encrypt o.tly /dev/fd/0' 'overlap - e.tly' \
        'pack --key-from /dev/stdin o.tly d'; do
      status tally $line --key-file /dev/stdin < <(cat k) 2>said
      grep -q 'standard input cannot give both a key and data' said || echo "$line: $(<said)"
    done | uniq -c | xargs; [ ! -e o.tly ]
    TALLY_KEY_FILE=/dev/stdin status tally add e.tly - --name x <k 2>/dev/null
    tally pack --encrypt --key-file /dev/stdin - d < <(cat k) | tally count --key-file <(cat k) fish -)sh"),
            "10 exit 2\nexit 2\n2\n");
}

TEST(EncryptedCommands, ShowNoSecretThatIsGivenAsAnArgument) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    for line in 'list --passphrase hunter2' 'list --pass=hunter2' 'list --key hunter2' \
        '--passphrase=hunter2 list' 'key add --new-passphrase hunter2' 'compact --new-key=hunter2'; do
      status tally $line e.tly 2>>said
    done | uniq -c | xargs
    status grep hunter2 said; head -1 said; tally count --key-f k fish e.tly)sh"),
            "6 exit 2\nexit 1\n"
            "tally: option '--passphrase' is refused, as a secret is never an "
            "argument; name its file with --passphrase-file\n2\n");
}

TEST(EncryptedCommands, AddTheKeysThatFollowADuplicate) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    status tally key add --key-file k --new-key-file k --new-key-file k2 e.tly 2>&1 | idless
    opens e.tly)sh"),
            "tally: e.tly: already has that key, as ID\nID  key-file\nexit 2\n"
            " k k2\n");
}

TEST(EncryptedCommands, GiveNoSlotToAKeyThatWasOnlyTried) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    tally compact --encrypt --key-file k --key-file k2 e.tly 2>&1 | idless; opens e.tly)sh"),
            "tally: e.tly: key 2 of the 2 given did not open it before, and "
            "will not now\n"
            "tally: e.tly: now opens only with the key file ID; its old id was "
            "ID\n k\n");
}

TEST(EncryptedCommands, ReplaceAnEncryptedArchiveByNoPlainOneUnasked) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    tally pack p.tly d; cp e.tly before
    status tally pack -qf e.tly d; status tally merge -qf e.tly p.tly 2>/dev/null
    cmp e.tly before)sh"),
            "tally: e.tly: is encrypted, and its replacement would not be; "
            "give --encrypt, --key-from ARCHIVE or --no-encrypt\n"
            "exit 2\nexit 2\n");
}

TEST(EncryptedCommands, KeepAChangeOfKeysThatLandsWhileTheyWait) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    tally pack --encrypt --key-file k2 next.tly d
    exec 8<e.tly; flock 8
    tally merge -f --key-file k --key-file k2 --key-from e.tly e.tly e.tly 2>said 8<&- &
    until grep -qs 'using the keys' said; do sleep 0.02; done
    mv next.tly e.tly; flock -u 8; wait $!; opens e.tly)sh"),
            " k2\n");
}

TEST(EncryptedCommands, RepairOverwritesNoKeyTableThatMayBeTheGoodOne) {
  EXPECT_EQ(WithKeyFiles(R"sh(
    put() { dd if="$1" of=e.tly bs=2048 skip=3 seek=3 count=1 conv=notrunc status=none; }
    cp e.tly old; cp e.tly new; tally key add --key-file k --new-key-file k2 new >/dev/null
    put new; cp e.tly both
    for line in repair 'repair --from both' verify 'verify --key-file k'; do
      status tally $line e.tly 2>>said
    done | uniq -c | xargs; cmp e.tly both; head -1 said
    tally repair --from new e.tly; cmp -i 44 e.tly new
    cp both e.tly; tally repair --from old e.tly; cmp e.tly old
    cp both e.tly; tally compact --keep-all --key-file k e.tly 2>>said; opens e.tly
    tally pack --encrypt --key-file k other d
    cp new e.tly; put other; status tally repair e.tly 2>>said
    status tally verify --key-file k e.tly 2>>said
    tally repair --from old e.tly; cmp -i 44 e.tly new
    status grep -e salvage -e "'tally repair'" said)sh"),
            "4 exit 2\n"
            "tally: e.tly: damaged at offset 44: the copies of the key table "
            "differ; a change with a key, such as 'tally compact --keep-all', "
            "keeps the newer if it is authentic, and 'tally repair --from "
            "COPY' keeps the one that COPY has\n"
            "tally: e.tly: mended 1 part\n"
            "tally: e.tly: takes its keys from old, which undoes any change of "
            "keys since that copy was made\n"
            "tally: e.tly: mended 1 part\n k k2\nexit 2\nexit 2\n"
            "tally: e.tly: mended 1 part\nexit 1\n");
}

}  // namespace
}  // namespace tally::test
