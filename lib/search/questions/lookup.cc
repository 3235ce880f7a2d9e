#include "lib/search/questions/lookup.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <string>
#include <utility>

#include "lib/search/questions/tasks.h"
#include "lib/store/read/contents.h"
#include "lib/support/base/chars.h"
#include "lib/support/base/utf16.h"

namespace tally {
namespace {

// Boundaries are read as far as a value may run, so the first try is short.
constexpr uint32_t kFirstValueBytes = 1 << 8;
constexpr uint32_t kValueGrowth = 1 << 5;
constexpr size_t kDecodedAtOnce = 1 << 20;

absl::Status ValueTooLong() {
  return absl::ResourceExhaustedError("a value is 256 MiB long or more");
}

class Lookup {
 public:
  Lookup(std::string marked_key, const KeyQuery& query,
         const Resources& resources)
      : marked_key_(std::move(marked_key)),
        key_mark_(query.key_mark),
        by_line_(key_mark_ == "\n"),
        resources_(resources) {}

  absl::Status SearchIndexes(const ArchiveList& archives) {
    RETURN_IF_ERROR(AddValuesAfter(key_mark_ + marked_key_, archives));
    if (!by_line_) return absl::OkStatus();
    return AddValuesAfter(key_mark_ + std::string(kUtf8Mark) + marked_key_,
                          archives);
  }

  // The indexes hold these members undecoded. Thread-safe.
  absl::Status ScanUtf16(const Archive& archive, const Resources& share) {
    ASSIGN_OR_RETURN(std::vector<Member> members,
                     archive.catalog().Irregular());
    std::erase_if(members, [](const Member& member) {
      return member.encoding == Encoding::kBytes || member.binary;
    });
    if (members.empty()) return absl::OkStatus();
    return VisitContents(archive, members, Visits::kSerial, share,
                         [&](size_t i, Content& content) {
                           return Scan(content, members[i].encoding);
                         });
  }

  std::vector<Continuation> Values() const {
    std::vector<Continuation> values;
    values.reserve(counts_.size());
    for (const auto& [text, count] : counts_) values.push_back({count, text});
    return values;
  }

 private:
  void Add(std::string value, uint64_t count) {
    const bool has_newline = value.ends_with('\n');
    if (has_newline) value.pop_back();
    if ((has_newline || by_line_) && value.ends_with('\r')) value.pop_back();
    const std::lock_guard lock(mutex_);
    counts_[std::move(value)] += count;
  }

  absl::Status AddValuesAfter(std::string prefix, const ArchiveList& archives) {
    ContinuationOptions options{.prefix = std::move(prefix),
                                .length = kFirstValueBytes,
                                .delimiters = {key_mark_},
                                .leading_newline = by_line_};
    const auto cut_short = [&](const Continuation& value) {
      return value.text.size() == options.length;
    };
    for (;; options.length *= kValueGrowth) {
      ASSIGN_OR_RETURN(std::vector<Continuation> values,
                       FindContinuations(archives, options, resources_));
      if (std::ranges::none_of(values, cut_short)) {
        for (auto& [count, text] : values) Add(std::move(text), count);
        return absl::OkStatus();
      }
      if (options.length == kMaxContinuationBytes) return ValueTooLong();
    }
  }

  absl::Status Scan(Content& content, Encoding encoding) {
    Utf16Decoder decoder(encoding);
    std::string text = by_line_ ? "\n" : "";  // From the last key mark on.
    while (true) {
      ASSIGN_OR_RETURN(const Stretch stretch, content.Next());
      if (stretch.end()) break;
      // No two zeros make a code unit in a member that is not binary.
      decoder.Decode(std::string(std::min<uint64_t>(stretch.hole, 2), '\0'),
                     text);
      for (size_t at = 0; at < stretch.bytes.size(); at += kDecodedAtOnce) {
        decoder.Decode(stretch.bytes.substr(at, kDecodedAtOnce), text);
        TakeRecords(text);
        if (text.size() > kMaxContinuationBytes) return ValueTooLong();
      }
    }
    decoder.Finish(text);
    TakeRecords(text += key_mark_);
    return absl::OkStatus();
  }

  // Removes the records that a key mark has ended.
  void TakeRecords(std::string& text) {
    size_t mark = text.find(key_mark_);
    if (mark == std::string::npos) return;
    for (size_t next = 0;
         (next = text.find(key_mark_, mark + key_mark_.size())) !=
         std::string::npos;
         mark = next) {
      const size_t begin = mark + key_mark_.size();
      const auto record = std::string_view(text).substr(begin, next - begin);
      if (record.starts_with(marked_key_)) {
        Add(std::string(record.substr(marked_key_.size())), 1);
      }
    }
    text.erase(0, mark);
  }

  const std::string marked_key_;  // With the value mark after it.
  const std::string key_mark_;
  const bool by_line_;
  const Resources& resources_;
  std::mutex mutex_;
  std::map<std::string, uint64_t> counts_;
};

}  // namespace

absl::StatusOr<std::vector<Continuation>> LookUpKey(
    const ArchiveList& archives, const KeyQuery& query,
    const Resources& resources) {
  std::string marked_key = query.key + query.value_mark;
  if (marked_key.find(query.value_mark) < query.key.size() ||
      query.key.find(query.key_mark) != std::string::npos) {
    return std::vector<Continuation>();  // A mark would have ended the key.
  }
  Lookup lookup(std::move(marked_key), query, resources);
  RETURN_IF_ERROR(lookup.SearchIndexes(archives));
  RETURN_IF_ERROR(ForEachArchive(
      archives, resources,
      [&](size_t, const Archive& archive, const Resources& share) {
        return lookup.ScanUtf16(archive, share);
      }));
  return lookup.Values();
}

}  // namespace tally
