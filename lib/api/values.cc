#include "lib/api/values.h"

#include <algorithm>
#include <filesystem>
#include <limits>
#include <optional>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "format/header.h"
#include "format/parity.h"
#include "lib/api/keys.h"
#include "lib/include/tally/remote.h"
#include "lib/include/tally/time.h"
#include "lib/store/read/commit_names.h"
#include "lib/store/read/select.h"

namespace tally::api {
namespace {

using Type = MemberInfo::Type;

template <auto kPublic, auto kOwn>
constexpr bool kAgree = static_cast<int>(kPublic) == static_cast<int>(kOwn);

static_assert(kAgree<Type::kFile, MemberType::kFile> &&
              kAgree<Type::kDirectory, MemberType::kDirectory> &&
              kAgree<Type::kSymlink, MemberType::kSymlink> &&
              kAgree<Type::kFifo, MemberType::kFifo> &&
              kAgree<Type::kCharacterDevice, MemberType::kCharacterDevice> &&
              kAgree<Type::kBlockDevice, MemberType::kBlockDevice>);

absl::Status CheckNewMember(const MemberInfo& info) {
  if (info.type < Type::kFile || info.type > Type::kBlockDevice) {
    return absl::InvalidArgumentError("its type is out of range");
  }
  if (info.type != Type::kCharacterDevice && info.type != Type::kBlockDevice &&
      (info.device_major != 0 || info.device_minor != 0)) {
    return absl::InvalidArgumentError("only a device has device numbers");
  }
  // Leaves room for the groups of later changes.
  if (info.link_group > uint64_t{std::numeric_limits<int64_t>::max()}) {
    return absl::InvalidArgumentError("its link group is out of range");
  }
  if (info.link_target.empty() == (info.type == Type::kSymlink)) {
    return absl::InvalidArgumentError(
        "a symbolic link needs a target, and nothing else may have one");
  }
  // The writer checks the rest.
  if (info.mode > std::numeric_limits<decltype(Member::mode)>::max()) {
    return absl::InvalidArgumentError("its mode is out of range");
  }
  return absl::OkStatus();
}

absl::StatusOr<Extras> ExtrasOf(const MemberInfo& info) {
  Extras extras = {info.link_target, info.device_major, info.device_minor};
  for (const auto& [name, value] : info.attributes) {
    extras.attributes.push_back({name, value});
  }
  std::ranges::sort(extras.attributes);
  const auto twice =
      std::ranges::adjacent_find(extras.attributes, {}, &Attribute::name);
  if (twice == extras.attributes.end()) return extras;
  return About(info.path, absl::InvalidArgumentError(
                              "two attributes are named " + twice->name));
}

Locking LockingOf(const ChangeOptions& options) {
  return options.lock ? Locking::kOn : Locking::kOff;
}

}  // namespace

MemberInfo InfoOf(const Member& member) {
  MemberInfo info = {.path = member.path,
                     .type = static_cast<Type>(member.type),
                     .size = member.size,
                     .mode = member.mode,
                     .mtime_seconds = member.mtime.seconds,
                     .mtime_nanoseconds = member.mtime.nanoseconds,
                     .uid = member.owner->uid,
                     .gid = member.owner->gid,
                     .user = member.owner->user,
                     .group = member.owner->group,
                     .link_target = member.extras->link_target,
                     .device_major = member.extras->device_major,
                     .device_minor = member.extras->device_minor,
                     .link_group = member.link_group};
  for (const auto& [name, value] : member.extras->attributes) {
    info.attributes.push_back({name, value});
  }
  return info;
}

CommitInfo InfoOf(const format::Commit& commit) {
  return {.number = commit.number,
          .members = commit.members,
          .content_bytes = commit.content_bytes()};
}

absl::StatusOr<CommitInfo> InfoOf(
    const absl::StatusOr<format::Commit>& commit) {
  RETURN_IF_ERROR(commit.status());
  return InfoOf(*commit);
}

KeyKind KindOf(format::SlotKind kind) {
  if (kind == format::SlotKind::kPassphrase) return KeyKind::kPassphrase;
  return kind == format::SlotKind::kKeyFile ? KeyKind::kKeyFile
                                            : KeyKind::kOther;
}

CommitName CommitNameOf(std::string_view text,
                        std::optional<absl::TimeZone> at_zone) {
  CommitName name = {std::string(text)};
  // Loading the local zone would slow the commonest names.
  if (text.find_first_not_of("0123456789", text.starts_with('-')) ==
      std::string_view::npos) {
    return name;
  }
  const absl::TimeZone zone = at_zone.value_or(absl::LocalTimeZone());
  const absl::StatusOr<absl::Time> time = ParseTime(text, absl::Now(), zone);
  if (!time.ok()) return name;
  const absl::CivilDay day = absl::ToCivilDay(*time, zone);
  const bool whole_day = text.find_first_of(":@") == std::string_view::npos &&
                         *time == absl::FromCivil(day, zone);
  name.seconds = whole_day
                     ? absl::ToUnixSeconds(absl::FromCivil(day + 1, zone)) - 1
                     : absl::ToUnixSeconds(*time);
  return name;
}

absl::StatusOr<Member> MemberOf(const MemberInfo& info) {
  RETURN_IF_ERROR(CheckMemberPath(info.path));
  RETURN_IF_ERROR(About(info.path, CheckNewMember(info)));
  Member member = {
      .path = info.path,
      .type = static_cast<MemberType>(info.type),
      .mode = static_cast<uint16_t>(info.mode),
      .mtime = {info.mtime_seconds, info.mtime_nanoseconds},
      .owner = Shared(Owner{info.uid, info.gid, info.user, info.group}),
      .link_group = info.link_group};
  ASSIGN_OR_RETURN(Extras extras, ExtrasOf(info));
  if (extras != Extras{}) member.extras = Shared(std::move(extras));
  return member;
}

absl::StatusOr<WriteOptions> WriteOptionsOf(const ChangeOptions& options,
                                            format::Operation operation,
                                            Job& job) {
  if (options.parity_ppm > format::kMaxParityPpm) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the parity must be from 0 to ", format::kMaxParityPpm, " millionths"));
  }
  if (options.format && (*options.format < format::kFirstFormat ||
                         *options.format > format::kLatestFormat)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the format must be from 1 to ", format::kLatestFormat));
  }
  RETURN_IF_ERROR(CheckCommitLabel(options.label));
  std::optional<format::Note> note;
  if (options.commit_time || !options.label.empty()) {
    note = {options.commit_time.value_or(absl::ToUnixSeconds(absl::Now())),
            options.label};
  }
  ASSIGN_OR_RETURN(EncryptionOptions encryption,
                   EncryptionOptionsOf(options, job));
  return WriteOptions{
      .operation = operation,
      .parity_ppm = options.parity_ppm,
      .format = options.format,
      .layout = {.text_codec = TextCodec::kBest, .time_spans = true},
      .resources = job.resources(),
      .mended = job.notices(),
      .changed = job.GuardVisitor(options.changed),
      .locking = LockingOf(options),
      .note = std::move(note),
      .encryption = std::move(encryption)};
}

absl::StatusOr<std::shared_ptr<NewFile>> CreateFile(
    const std::string& path, const ChangeOptions& options, Job& job) {
  using enum NewFile::IfExists;
  RETURN_IF_ERROR(CheckOutputPath(path));
  return NewFile::Create(path, options.replace ? kReplace : kFail,
                         job.notices(), LockingOf(options));
}

absl::Status CheckFilePath(std::string_view path) {
  if (path.find('\0') == std::string_view::npos) return absl::OkStatus();
  return absl::InvalidArgumentError("a path may not hold a NUL");
}

absl::Status CheckFilePaths(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) RETURN_IF_ERROR(CheckFilePath(path));
  return absl::OkStatus();
}

absl::Status CheckOutputPath(const std::string& path) {
  RETURN_IF_ERROR(CheckFilePath(path));
  // To 1.0.0 it was a path, and stays one where such a directory exists.
  std::error_code ignored;
  if (!IsUrl(path) || std::filesystem::is_directory(
                          std::filesystem::path(path).parent_path(), ignored)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      NameOf(path) +
      ": a URL can only be read; write a local file, and upload that");
}

absl::Status CheckPart(Part part) {
  if (part.index < part.count) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "there is no part ", part.index, " of ", part.count, "; the first is 0"));
}

absl::Status CheckPrefix(const std::string& prefix) {
  if (prefix.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(CheckFilePath(prefix));
  return CheckMemberPath(prefix);
}

absl::Status CheckMemberPath(std::string_view path) {
  if (!path.empty() && MemberPath(path) == path) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "'", ToAbsl(path), R"(': a part of the path is empty, "." or "..")"));
}

}  // namespace tally::api
