#include "fuzz/harness.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "format/bytes.h"
#include "format/header.h"
#include "format/key_table.h"
#include "lib/search/grep/search.h"
#include "lib/search/output/searcher.h"
#include "lib/search/questions/continuations.h"
#include "lib/search/questions/count.h"
#include "lib/search/questions/overlap.h"
#include "lib/store/read/archive_list.h"
#include "lib/store/read/range_content.h"

namespace tally::fuzz {
namespace {

// Makes the last eight bytes the checksum of the others.
void Seal(std::span<char> bytes, uint64_t seed = 0) {
  const size_t covered = bytes.size() - sizeof(uint64_t);
  format::Store(format::Checksum({bytes.data(), covered}, seed),
                &bytes[covered]);
}

void SealRecords(std::span<char> body) {
  for (size_t at = 0; body.size() - at >= format::RecordBytes(0);) {
    const size_t size = std::min<size_t>(
        format::Load<uint32_t>(&body[at]) + format::RecordBytes(0),
        body.size() - at);
    format::Store<uint32_t>(size - format::RecordBytes(0), &body[at]);
    Seal(body.subspan(at, size), at);
    at += size;
  }
}

OutputSink SinkInto(std::string& out) {
  const auto append = [&out](std::string_view bytes) {
    out += bytes;
    return absl::OkStatus();
  };
  return {append, append};
}

// What grep prints if it is given each file whole, in the order of paths.
std::string GrepByScanning(const Archive& archive, const test::Files& files,
                           const Matcher& matcher,
                           const SearchOptions& options) {
  std::string out;
  OutputSink sink = SinkInto(out);
  LineSearcher searcher(matcher, options.lines, options.print, sink,
                        options.times);
  for (const auto& [path, bytes] : files) {
    if (!options.filter.Admits(path)) continue;
    const auto found = archive.catalog().Find(path);
    RequireOk(found.status());
    const Member member = found->value_or(Member{});
    searcher.Begin({.name = path,
                    .binary = member.binary,
                    .encoding = member.encoding,
                    .mtime_seconds = member.mtime.seconds});
    RequireOk(searcher.Feed(bytes));
    RequireOk(searcher.End().status());
  }
  return out;
}

void Grep(const Archive& archive, const test::Files* files,
          const Matcher& matcher, SearchMethod method, uint64_t variety) {
  constexpr Report kReports[] = {Report::kLines, Report::kLines, Report::kCount,
                                 Report::kNameIfFound};
  SearchOptions options;
  options.method = method;
  options.lines.report = kReports[variety % 4];
  options.print->line_numbers = true;
  // Without them, a line trie's windows are not read.
  options.print->byte_offsets = variety % 4 == 0;
  options.lines.before = options.lines.after = variety % 3;
  if (method != SearchMethod::kDecoded)
    options.lines.binary_files = BinaryFiles::kText;
  // With a filter, the plan starts from the catalog and not from the index.
  if (method == SearchMethod::kScan) options.filter.Exclude("b");
  if (variety % 5 < 2) {
    // The seeds' timestamps are on 5 March 2024, and a day later.
    const absl::Time noon = absl::FromUnixSeconds(1709640000);
    options.times = {.since = noon,
                     .until = noon + absl::Hours(3),
                     .zone = absl::UTCTimeZone()};
    if (variety % 5 == 0) options.times.year = 2024;
  }
  options.sort_by_path = files != nullptr || method == SearchMethod::kExpanded;
  std::string out;
  OutputSink sink = SinkInto(out);
  const absl::Status searched =
      Search(archive, matcher, options, sink).status();
  if (files == nullptr) return;
  RequireOk(searched);
  Require(out == GrepByScanning(archive, *files, matcher, options),
          "grep differs from a scan");
}

}  // namespace

void Require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "finding: %s\n", what);
  std::abort();
}

void RequireOk(const absl::Status& status) {
  Require(status.ok(), status.ToString().c_str());
}

std::string ResealedBody(std::string_view body) {
  std::string bytes(body);
  SealRecords(bytes);
  return bytes;
}

std::string ResealedArchive(
    std::string_view archive,
    const std::function<void(format::FrameKind, std::span<char>)>& edit) {
  using format::kLabelBytes;
  std::string bytes(archive);
  std::span<char> rest = bytes;
  if (rest.size() < format::kHeaderBytes) return bytes;
  Seal(rest.first(format::kHeaderBytes));
  const auto header = format::DecodeHeader(bytes);
  if (header && header->requirements.encrypted() &&
      rest.size() >= format::kEncryptedStartBytes) {
    for (const uint64_t offset : format::kKeyTableOffsets) {
      Seal(rest.subspan(offset, format::kKeyTableBytes));
    }
    rest = rest.subspan(format::kEncryptedStartBytes);
  } else {
    rest = rest.subspan(format::kHeaderBytes);
  }
  while (rest.size() >= 2 * kLabelBytes) {
    Seal(rest.first(kLabelBytes));
    const auto label = format::DecodeLabel({rest.data(), kLabelBytes});
    if (!label || label->shape.frame_bytes() > rest.size()) break;
    const std::span<char> body =
        rest.subspan(kLabelBytes, label->shape.body_bytes);
    if (edit) edit(label->kind, body);
    SealRecords(body);
    const format::Wrapping wrapping =
        format::WrapBody(label->kind, label->shape, {body.data(), body.size()});
    std::ranges::copy(wrapping.before, rest.begin());
    std::ranges::copy(wrapping.after, body.end());
    rest = rest.subspan(label->shape.frame_bytes());
  }
  return bytes;
}

bool IsSmall(const Archive& archive) {
  uint64_t bytes = 0;
  for (const auto& segment : archive.commit().segments) {
    bytes += segment.text_bytes;
  }
  archive.catalog()
      .ForEach(
          "",
          [&](const Member& member) {
            bytes += std::min(member.size, kMostTextBytes + 1);
            return absl::OkStatus();
          },
          [](const absl::Status&) {})
      .IgnoreError();
  return bytes <= kMostTextBytes;
}

uint64_t CountByScanning(std::string_view text, std::string_view pattern) {
  uint64_t count = 0;
  for (size_t at = 0; (at = text.find(pattern, at)) != text.npos; ++at) ++count;
  return count;
}

void GrepEveryWay(const Archive& archive, const test::Files* files,
                  const Matcher& matcher) {
  uint64_t variety = archive.end();
  for (const SearchMethod method :
       {SearchMethod::kCoded, SearchMethod::kExpanded, SearchMethod::kDecoded,
        SearchMethod::kScan}) {
    Grep(archive, files, matcher, method, ++variety);
  }
}

void AskQuestions(const Archive& archive, const test::Files* files) {
  const ArchiveList archives = ListOfOne(archive);
  // A line trie's index holds only those that do not run past a newline.
  const std::string_view patterns[] = {
      "a", "ab", {"\0\0", 2}, "\n", "ab\n", "\na", "\n\n", "b\na", "a\nb\na"};
  const auto counts = CountStrings(archives, patterns, {});
  if (files != nullptr) RequireOk(counts.status());
  for (size_t i = 0; files != nullptr && i < std::size(patterns); ++i) {
    uint64_t expected = 0;
    for (const auto& [path, bytes] : *files) {
      expected += CountByScanning(bytes, patterns[i]);
    }
    Require((*counts)[i] == expected, "a count differs from a scan");
  }
  const CountQuery spelled[] = {{.bytes = "a\nB", .ignore_case = true},
                                {.bytes = "ab", .json_string = true},
                                {.bytes = "b\n", .json_string = true}};
  CountEachInMembers(archives, spelled, {}).IgnoreError();
  const std::string texts[] = {"abbab", "b\naa"};
  const auto overlap = [&](OverlapMethod method, bool name_members) {
    return MeasureOverlaps(archives, texts,
                           {.min_length = 3, .name_members = name_members}, {},
                           method);
  };
  overlap(OverlapMethod::kIndex, true).IgnoreError();
  Require(files == nullptr || overlap(OverlapMethod::kIndex, false) ==
                                  overlap(OverlapMethod::kScan, false),
          "an overlap differs from a scan");
  for (const Member& member :
       archive.catalog().All().value_or(std::vector<Member>())) {
    RangeContent tail(archive, member, {ContentRange::Unit::kLines, 1, 3, true},
                      {});
    while (!tail.Next().value_or(Stretch()).end()) continue;
  }
  FindContinuations(archives, {.prefix = "a", .length = 3}, {}).IgnoreError();

  FindContinuations(archives, {.prefix = "b\n", .length = 2}, {}).IgnoreError();

  static const std::vector<Matcher> matchers = [] {
    std::vector<Matcher> all;
    for (const std::string pattern :
         {"ab[ab]", "^ab", "ba$", "^a*b$", "^$\nbb"}) {
      all.push_back(*Matcher::Compile({&pattern, 1}, {}));
    }
    return all;
  }();
  GrepEveryWay(archive, files, matchers[archive.end() % matchers.size()]);
}

}  // namespace tally::fuzz
