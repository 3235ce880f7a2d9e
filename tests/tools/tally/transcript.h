// Tests of the commands that handle files, as shell scripts.

#pragma once

#include <string>
#include <string_view>

namespace tally::test {

// All that a script prints, on either stream, in a scratch directory. A command
// that fails ends it, and adds a line that says so. The script may call:
//
//   status CMD...   Runs the command, and prints "exit N".
//   as_user CMD...  Runs it as an ordinary user, who owns the directory.
//   survey DIR      Prints all the metadata that is meant to come back.
//   same A B        Fails unless two trees have the same survey and bytes.
//   zoo DIR         Makes a tree of every kind of file that any user can.
std::string Transcript(std::string_view script);

// Whether the scratch directories can hold extended attributes and ACLs.
bool HasAttributes();

}  // namespace tally::test
