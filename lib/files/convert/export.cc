#include "lib/files/convert/export.h"

#include <algorithm>
#include <memory>
#include <string>
#include <utility>

#include "lib/files/common/safe_paths.h"
#include "lib/files/common/streams.h"
#include "lib/files/convert/compressor.h"
#include "lib/files/convert/foreign_writer.h"
#include "lib/files/convert/pax.h"
#include "lib/store/read/contents.h"

namespace tally {
namespace {

// Unlike byte order, this puts "a/b" straight after "a" and before "a.b".
bool InTreeOrder(const std::string& a, const std::string& b) {
  const auto rank = [](unsigned char byte) { return byte == '/' ? 0 : byte; };
  return std::ranges::lexicographical_compare(a, b, {}, rank, rank);
}

// Files come in the order that decodes each segment once. tar sets a
// directory's time and mode as soon as it has left it, so directories come
// after all files, and each is followed by the other things that it holds.
absl::Status WriteTar(const Archive& archive, std::vector<Member> members,
                      const Resources& resources, const Listener& listener,
                      PaxWriter tar) {
  std::sort(members.begin(), members.end(),
            [](const Member& a, const Member& b) {
              return InTreeOrder(a.path, b.path);
            });
  const std::vector<size_t> targets = FindLinkTargets(members);
  const auto has_bytes = [&](size_t i) {
    return members[i].type == MemberType::kFile && targets[i] == i;
  };
  RETURN_IF_ERROR(VisitContents(archive, members, Visits::kSerial, resources,
                                [&](size_t i, Content& content) {
                                  if (!has_bytes(i)) return absl::OkStatus();
                                  RETURN_IF_ERROR(
                                      About(members[i].path,
                                            tar.PutFile(members[i], content)));
                                  listener.delivered(members[i].path);
                                  return absl::OkStatus();
                                }));
  for (size_t i = 0; i < members.size(); ++i) {
    if (has_bytes(i)) continue;
    RETURN_IF_ERROR(
        targets[i] == i
            ? tar.PutNode(members[i])
            : tar.PutHardLink(members[i], members[targets[i]].path));
    listener.delivered(members[i].path);
  }
  return tar.Finish();
}

absl::Status WriteZipEntry(const Member& member, Content& content,
                           Progress progress, ForeignWriter& zip) {
  RETURN_IF_ERROR(zip.BeginEntry(member));
  DenseContent dense(content);
  while (true) {
    ASSIGN_OR_RETURN(const Stretch next, dense.Next());
    if (next.end()) return absl::OkStatus();
    RETURN_IF_ERROR(zip.Write(next.bytes));
    RETURN_IF_ERROR(progress.Advance(0));  // A hole may be long.
  }
}

void FitTimeToZip(Member& member, const Listener& listener) {
  const int64_t nearest =
      std::clamp<int64_t>(member.mtime.seconds, 0, UINT32_MAX);
  if (nearest == member.mtime.seconds) return;
  member.mtime = {nearest};
  listener.warning(
      About(member.path,
            absl::OutOfRangeError(
                "its time is changed, as a zip holds only 1970 to 2106")));
}

absl::Status WriteZip(const Archive& archive, std::vector<Member> members,
                      const Resources& resources, const Listener& listener,
                      File& out) {
  std::erase_if(members, [&](const Member& member) {
    using enum MemberType;
    const MemberType type = member.type;
    if (type == kFile || type == kDirectory || type == kSymlink) return false;
    listener.warning(
        About(member.path, absl::UnimplementedError(
                               "left out, as a zip holds no FIFO or device")));
    return true;
  });
  for (Member& member : members) FitTimeToZip(member, listener);
  ASSIGN_OR_RETURN(const auto zip, ForeignWriter::OpenZip(out));
  RETURN_IF_ERROR(VisitContents(
      archive, members, Visits::kSerial, resources,
      [&](size_t i, Content& content) {
        RETURN_IF_ERROR(About(
            members[i].path,
            WriteZipEntry(members[i], content, resources.progress, *zip)));
        listener.delivered(members[i].path);
        return absl::OkStatus();
      }));
  return zip->Close();
}

}  // namespace

absl::Status ExportMembers(const Archive& archive, std::vector<Member> members,
                           ExportFormat format, const Resources& resources,
                           const Listener& listener, File& out) {
  RefuseUnsafePaths(members, listener);
  RefuseMembersBelowFiles(members, listener);
  if (format == ExportFormat::kZip) {
    return WriteZip(archive, std::move(members), resources, listener, out);
  }
  ASSIGN_OR_RETURN(const auto stream, Compressor::Open(format, out));
  RETURN_IF_ERROR(WriteTar(
      archive, std::move(members), resources, listener,
      PaxWriter([&](std::string_view bytes) { return stream->Write(bytes); })));
  return stream->Close();
}

}  // namespace tally
