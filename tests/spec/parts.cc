#include "tests/spec/parts.h"

#include "format/bytes.h"
#include "format/record.h"
#include "tests/common/recipe.h"

namespace tally::test {
namespace {

using format::FrameKind;

format::FramePlace AppendFrame(Part part, std::string& archive) {
  part.shape.body_bytes = part.body.size();
  const format::FramePlace place{archive.size(), part.shape};
  const auto [before, after] =
      format::WrapBody(part.kind, part.shape, part.body);
  archive += before + part.body + after;
  return place;
}

}  // namespace

std::vector<std::string> PayloadsOf(std::string_view body) {
  std::vector<std::string> payloads;
  while (!body.empty()) {
    const auto size = format::Load<uint32_t>(body.data());
    payloads.emplace_back(body.substr(sizeof size, size));
    body.remove_prefix(format::RecordBytes(size));
  }
  return payloads;
}

Parts::Parts(const std::string& archive)
    : commit(OpenBytes(archive).value()->commit()) {
  in_header = commit.requirements;
  const auto part = [&](FrameKind kind, const format::FramePlace& frame) {
    return Part{kind,
                archive.substr(frame.body_offset(), frame.shape.body_bytes),
                frame.shape};
  };
  for (const format::SegmentEntry& entry : commit.segments) {
    segments.push_back(part(FrameKind::kSegment, entry.frame));
  }
  for (const format::CatalogEntry& entry : commit.catalogs) {
    catalogs.push_back(part(FrameKind::kCatalog, entry.frame));
  }
}

std::string Parts::Assemble() const {
  std::string archive(format::kHeaderBytes, '\0');
  format::Commit placed = commit;
  for (size_t i = 0; i < segments.size(); ++i) {
    placed.segments[i].frame = AppendFrame(segments[i], archive);
  }
  for (size_t i = 0; i < catalogs.size(); ++i) {
    placed.catalogs[i].frame = AppendFrame(catalogs[i], archive);
  }
  for (const Part& part : unnamed) AppendFrame(part, archive);

  placed.offset = archive.size();
  Part last{FrameKind::kCommit};
  format::AppendRecord(format::EncodeCommit(placed), last.body);
  for (const std::string& payload : after_commit) {
    format::AppendRecord(payload, last.body);
  }
  AppendFrame(last, archive);
  return archive.replace(0, format::kHeaderBytes,
                         format::EncodeHeader({in_header, archive.size()}));
}

}  // namespace tally::test
