#include "tests/tools/tally/transcript.h"

#include "tests/common/scratch.h"

namespace tally::test {
namespace {

constexpr std::string_view kPrelude = R"sh(
exec 2>&1
export LC_ALL=C TZ=UTC
unset SOURCE_DATE_EPOCH TALLY_KEY_FILE TALLY_PASSPHRASE_FILE
umask 022
set -eEo pipefail
trap 'echo "FAILED: $BASH_COMMAND"' ERR

status() { "$@" && echo "exit 0" || echo "exit $?"; }

as_user() {
  if [ "$(id -u)" != 0 ]; then "$@"; return; fi
  [ -e ../tally ] || { cp "$(command -v tally)" ..; chown -R 65534:65534 .; }
  PATH=$(dirname "$PWD"):$PATH setpriv --reuid=65534 --regid=65534 \
    --clear-groups "$@"
}

survey() (
  cd "$1"
  find . -mindepth 1 -printf '%p %y %m %U:%G %T@ %l' \
    \( -type d -printf '\n' -o -printf ' %n %s\n' \) | sort
)

same() {
  diff <(survey "$1") <(survey "$2")
  diff -r --no-dereference -x 'fifo*' -x 'device*' "$1" "$2"
}

zoo() (
  mkdir -p "$1"/{empty,sub/deeper,sticky,readonly}
  cd "$1"
  echo text >plain; : >nothing; echo text >sub/twin; echo ro >readonly/file
  echo linked >sub/deeper/hard; ln sub/deeper/hard hard
  ln -s plain soft; ln -s /no/where dangling; ln -P soft soft-too; mkfifo fifo
  for name in $'new\nline' $'not\xffutf8' $'de\xcc\x81compose' -dash sub.txt \
      "$(printf '%0255d' 7)"; do
    echo "$name" >"./$name"
  done
  truncate -s 3M sparse; echo island | dd of=sparse bs=1M seek=1 conv=notrunc status=none
  touch -d '1931-02-03 04:05:06.789' plain
  touch -d '2200-01-01 00:00:00.000000001' nothing
  touch -h -d @1000.5 soft sub empty
  chmod 400 sub/twin; chmod 1755 sticky; chmod 555 readonly
)
)sh";

}  // namespace

std::string Transcript(std::string_view script) {
  return Scratch().Run(std::string(kPrelude).append(script)).out;
}

bool HasAttributes() {
  return Transcript("touch f; setfattr -n user.a f; setfacl -m u:1:r f")
      .empty();
}

}  // namespace tally::test
