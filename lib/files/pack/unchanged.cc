#include "lib/files/pack/unchanged.h"

#include <algorithm>
#include <iterator>
#include <set>
#include <utility>
#include <vector>

#include "lib/store/read/contents.h"

namespace tally {
namespace {

void TakeContent(const Member& from, Input& input) {
  input.member.size = from.size;
  input.member.encoding = from.encoding;
  input.member.binary = from.binary;
  input.member.extents = from.extents;
  input.state = Input::State::kNewMetadata;
}

// For an input that has the bytes of `old`.
void Inherit(const Member& old, Input& input) {
  TakeContent(old, input);
  Member& member = input.member;
  member.link_group = input.linked ? old.link_group : 0;
  if (member == old) {
    input.state = Input::State::kUnchanged;
  } else {
    member.link_group = 0;
  }
}

// Whether a file of its member's size can be taken as unchanged without
// reading.
bool TimesShowNoChange(const PackOptions& options, const Member& old,
                       const Input& input) {
  const FileSet& files = options.files;
  const Time mtime = input.member.mtime;
  if (files.checksum || mtime != old.mtime) return false;
  // An mtime that was clamped to the epoch stays the same through any change.
  if (files.reproducible && files.source_date_epoch &&
      mtime == Time{*files.source_date_epoch}) {
    return false;
  }
  if (!options.archive) return true;
  // A rename or a write that restores the mtime still sets the ctime. Members
  // have none, so the time of the archive's last write stands in for it.
  const FileStamp archive = FileStamp::Of(*options.archive);
  return input.stamp.ctime < std::min(archive.mtime, archive.ctime);
}

// A failure on either side counts as a difference: the file is stored afresh.
bool HasSameBytes(const InputTree& tree, const Input& input, Content& stored) {
  PathResolver resolver = tree.NewResolver();
  const auto file = tree.Open(resolver, input, OpenInput::IfChanged::kFail);
  return file.ok() && Compare(**file, stored).value_or(Sameness::kDifferent) !=
                          Sameness::kDifferent;
}

// The link group of an unchanged name, unless another inode has claimed it.
uint64_t ClaimOldGroup(const InputSet& names, std::set<uint64_t>& claimed) {
  for (const Input* name : names) {
    const uint64_t group = name->member.link_group;
    if (group != 0 && claimed.insert(group).second) return group;
  }
  return 0;
}

void ShareContent(const InputSet& names) {
  const auto stored = std::ranges::find_if(names, [](const Input* name) {
    return name->state != Input::State::kNew;
  });
  if (stored == names.end()) return;
  for (Input* name : names) {
    if (name->needs_reading()) TakeContent((*stored)->member, *name);
  }
}

}  // namespace

absl::Status FindUnchanged(const InputTree& tree, Writer& writer,
                           const Inputs& inputs) {
  const Archive& archive = *writer.base();
  const Resources& resources = writer.options().resources;
  Inputs to_compare;
  std::vector<Member> old_members;
  for (Input* input : inputs) {
    const Member& member = input->member;
    ASSIGN_OR_RETURN(auto old, archive.catalog().Find(member.path));
    if (!old || old->type != member.type || old->size != member.size) continue;
    ASSIGN_OR_RETURN(const bool damaged, writer.damaged().HoldPartOf(*old));
    if (damaged) continue;
    if (member.size == 0 || TimesShowNoChange(tree.options(), *old, *input)) {
      Inherit(*old, *input);
    } else {
      to_compare.push_back(input);
      old_members.push_back(*std::move(old));
    }
  }
  return VisitContents(archive, old_members, Visits::kConcurrent, resources,
                       [&](size_t i, Content& stored) {
                         if (HasSameBytes(tree, *to_compare[i], stored)) {
                           Inherit(old_members[i], *to_compare[i]);
                         }
                         return tree.CheckCancelled();
                       });
}

void GroupLinks(const Inputs& inputs, Writer& writer) {
  Inputs linked;
  std::ranges::copy_if(inputs, std::back_inserter(linked), &Input::linked);
  std::set<uint64_t> claimed;
  for (const InputSet& names : GroupByInode(linked)) {
    ShareContent(names);
    uint64_t group = ClaimOldGroup(names, claimed);
    if (group == 0 && names.size() > 1) group = writer.NewLinkGroup();
    for (Input* name : names) {
      if (std::exchange(name->member.link_group, group) != group &&
          name->state == Input::State::kUnchanged) {
        name->state = Input::State::kNewMetadata;
      }
    }
  }
}

}  // namespace tally
