#include "lib/c/members.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "lib/c/archive.h"
#include "lib/c/call.h"
#include "lib/include/tally/content.h"

struct tally_contents {
  tally::ContentReader reader;
};

namespace tally::c {
namespace {

// In the order of tally_member_type.
constexpr MemberInfo::Type kMemberTypesInC[] = {
    MemberInfo::Type::kFile,
    MemberInfo::Type::kDirectory,
    MemberInfo::Type::kSymlink,
    MemberInfo::Type::kFifo,
    MemberInfo::Type::kCharacterDevice,
    MemberInfo::Type::kBlockDevice};

tally_attribute AttributeItem(const MemberInfo::Attribute& attribute,
                              Arena& arena) {
  return {arena.Copy(attribute.name), arena.Copy(attribute.value)};
}

absl::StatusOr<std::vector<MemberInfo>> SelectMembers(
    const Reader& reader, const std::vector<std::string>& names,
    const JobOptions& job) {
  constexpr size_t kMembersPerStep = 4096;
  std::vector<MemberInfo> members;
  bool more = true;
  const auto keep = [&](const MemberInfo& member) {
    if (members.size() % kMembersPerStep == 0) more = job.progress({});
    members.push_back(member);
    return more;
  };
  RETURN_IF_ERROR(reader.Select(names, keep, job.problem));
  if (!more) return absl::CancelledError("cancelled");
  return members;
}

absl::StatusOr<ContentOptions> ContentOptionsOf(
    const tally_contents_options* given) {
  ASSIGN_OR_RETURN(const tally_contents_options fields, Load(given));
  RETURN_IF_ERROR(CheckFlags(fields.flags, TALLY_CONTENTS_FROM_END));
  ContentOptions options;
  options.any_order = fields.flags & TALLY_CONTENTS_ANY_ORDER;
  options.quick_start = fields.flags & TALLY_CONTENTS_QUICK_START;
  ASSIGN_OR_RETURN(options.job, JobOf(fields.job));
  if (fields.flags & TALLY_CONTENTS_LINES) {
    options.range.unit = ContentRange::Unit::kLines;
  }
  options.range.begin = fields.begin;
  SetIfPointed(options.range.end, fields.end);
  options.range.from_end = fields.flags & TALLY_CONTENTS_FROM_END;
  return options;
}

}  // namespace

tally_member MemberItem(const MemberInfo& member, Arena& arena) {
  const auto type = std::ranges::find(kMemberTypesInC, member.type);
  return {.struct_size = sizeof(tally_member),
          .path = arena.CopyName(member.path),
          .type = static_cast<uint32_t>(type - kMemberTypesInC),
          .mode = member.mode,
          .size = member.size,
          .mtime = {member.mtime_seconds, member.mtime_nanoseconds},
          .uid = member.uid,
          .gid = member.gid,
          .user = arena.CopyName(member.user),
          .group = arena.CopyName(member.group),
          .link_target = arena.CopyName(member.link_target),
          .device_major = member.device_major,
          .device_minor = member.device_minor,
          .link_group = member.link_group,
          .attributes = arena.CopyEach(member.attributes, AttributeItem),
          .attribute_count = member.attributes.size()};
}

absl::StatusOr<MemberInfo> MemberInfoOf(const tally_member* given) {
  ASSIGN_OR_RETURN(const tally_member fields, Load(given));
  RETURN_IF_ERROR(Need(fields.path));
  RETURN_IF_ERROR(TimeOf(fields.mtime).status());
  MemberInfo member = {
      .path = fields.path,
      .mode = fields.mode,
      .mtime_seconds = fields.mtime.seconds,
      .mtime_nanoseconds = static_cast<uint32_t>(fields.mtime.nanoseconds),
      .uid = fields.uid,
      .gid = fields.gid,
      .user = StringOf(fields.user),
      .group = StringOf(fields.group),
      .link_target = StringOf(fields.link_target),
      .device_major = fields.device_major,
      .device_minor = fields.device_minor,
      .link_group = fields.link_group};
  ASSIGN_OR_RETURN(member.type, Choose(fields.type, kMemberTypesInC));
  if (fields.attribute_count > 0) RETURN_IF_ERROR(Need(fields.attributes));
  for (const auto& each :
       std::span(fields.attributes, fields.attribute_count)) {
    MemberInfo::Attribute& attribute = member.attributes.emplace_back();
    ASSIGN_OR_RETURN(attribute.name, ViewOf(each.name));
    ASSIGN_OR_RETURN(attribute.value, ViewOf(each.value));
  }
  return member;
}

}  // namespace tally::c

namespace c = tally::c;

tally_error* tally_list(const tally_archive* archive, const char* const* names,
                        const tally_job* job, tally_batch** members) {
  return c::Give(members, [&]() -> absl::StatusOr<tally_batch*> {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(const tally::JobOptions options, c::JobOf(job));
    return c::BatchOf(c::SelectMembers(reader, c::StringsOf(names), options),
                      c::MemberItem);
  });
}

tally_error* tally_find(const tally_archive* archive, const char* path,
                        tally_batch** member) {
  return c::Give(member, [&]() -> absl::StatusOr<tally_batch*> {
    RETURN_IF_ERROR(c::Need(path));
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(const auto found, reader.Find(path));
    return c::NewBatch(std::span(found ? &*found : nullptr, found ? 1 : 0),
                       c::MemberItem);
  });
}

tally_error* tally_read(const tally_archive* archive, const char* path,
                        uint64_t offset, void* out, size_t size, size_t* got) {
  return c::Give(got, [&]() -> absl::StatusOr<size_t> {
    RETURN_IF_ERROR(size > 0 ? c::Need(path, out) : c::Need(path));
    ASSIGN_OR_RETURN(const auto reader, c::CachedReaderOf(archive));
    ASSIGN_OR_RETURN(const std::string bytes, reader.Read(path, offset, size));
    return bytes.copy(static_cast<char*>(out), size);
  });
}

tally_error* tally_contents_open(const tally_archive* archive,
                                 const char* const* paths,
                                 const tally_contents_options* options,
                                 tally_contents** contents) {
  return c::Give(contents, [&]() -> absl::StatusOr<tally_contents*> {
    ASSIGN_OR_RETURN(const tally::Reader reader, c::ReaderOf(archive));
    ASSIGN_OR_RETURN(const auto own, c::ContentOptionsOf(options));
    ASSIGN_OR_RETURN(auto opened, tally::ContentReader::Open(
                                      reader, c::StringsOf(paths), own));
    return new tally_contents{std::move(opened)};
  });
}

tally_error* tally_contents_next(tally_contents* contents, size_t* index) {
  return c::Give(index, [&]() -> absl::StatusOr<size_t> {
    RETURN_IF_ERROR(c::Need(contents));
    ASSIGN_OR_RETURN(const auto next, contents->reader.NextFile());
    return next.value_or(SIZE_MAX);
  });
}

tally_error* tally_contents_read(tally_contents* contents, tally_bytes* bytes) {
  return c::Give(bytes, [&]() -> absl::StatusOr<tally_bytes> {
    RETURN_IF_ERROR(c::Need(contents));
    ASSIGN_OR_RETURN(const std::string_view next, contents->reader.Read());
    return tally_bytes{next.data(), next.size()};
  });
}

void tally_contents_free(tally_contents* contents) { delete contents; }
