// Whoever holds an encrypted archive, and no key, changes it and makes its
// checksums and parity good. No such change may pass.

#include <gmock/gmock.h>

#include <algorithm>
#include <memory>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "format/bytes.h"
#include "format/envelope.h"
#include "format/key_table.h"
#include "format/parity.h"
#include "lib/store/recover/frames.h"
#include "lib/store/recover/salvage.h"
#include "lib/store/recover/verify.h"
#include "tests/common/sealed.h"
#include "tests/common/status.h"

namespace tally::test {
namespace {

// An archive as its holder sees it.
struct StoredArchive {
  struct Frame {
    format::FrameKind kind;
    uint32_t parity_ppm;
    std::vector<std::string> records;  // Their payloads.
  };

  explicit StoredArchive(const std::string& bytes)
      : header(format::DecodeHeader(bytes).value()),
        key_area(bytes, format::kHeaderBytes,
                 format::kEncryptedStartBytes - format::kHeaderBytes) {
    const auto found = FindFrames(MemoryFile(bytes), bytes.size());
    for (const auto& [kind, place] : found.value()) {
      frames.push_back(
          {kind, place.shape.stripes > 0 ? format::kDefaultParityPpm : 0});
      std::string_view body(&bytes[place.body_offset()],
                            place.shape.body_bytes);
      while (!body.empty()) {
        const size_t size = format::ClaimedRecordBytes(body);
        frames.back().records.emplace_back(
            body.substr(sizeof(uint32_t), size - format::RecordBytes(0)));
        body.remove_prefix(size);
      }
    }
  }

  std::string Bytes() const {
    std::string rest = key_area;
    for (const Frame& frame : frames) {
      std::string body;
      for (const std::string& record : frame.records) {
        format::AppendRecord(record, body);
      }
      const format::Wrapping wrapping = format::WrapBody(
          frame.kind, format::ChooseShape(body.size(), frame.parity_ppm), body);
      rest += wrapping.before + body + wrapping.after;
    }
    return format::EncodeHeader(
               {header.requirements, format::kHeaderBytes + rest.size()}) +
           rest;
  }

  // Of one copy of the key table.
  void FlipInTable(size_t copy, size_t offset) {
    char* const table =
        &key_area[format::kKeyTableOffsets[copy] - format::kHeaderBytes];
    constexpr size_t kCovered = format::kKeyTableBytes - sizeof(uint64_t);
    table[offset] ^= 2;
    format::Store(format::Checksum({table, kCovered}), table + kCovered);
  }

  format::Header header;
  std::string key_area;
  std::vector<Frame> frames;
};

class SealedForgery : public testing::Test {
 protected:
  // Two commits, whose frames are alike in size. The second has parity, and
  // leaves a segment of the first behind. Its fork has other bytes in their
  // place, and its sibling shares its master key.
  SealedForgery() {
    std::mt19937 random(1);
    const std::string old_bytes = RandomBytes(random, 8300);
    const std::string new_bytes = RandomBytes(random, 8300);
    states_ = {{{"a", old_bytes}, {"b", "banana\n"}},
               {{"a", new_bytes}, {"b", "banana\n"}, {"c", "cabana\n"}}};
    const auto begin = [&](WriteOptions options) {
      options.layout.stored_page_bytes = 5000;
      options.note = {1, "v1"};
      return Recipe(options)
          .Stored("a", old_bytes)
          .File("b", "banana\n")
          .Bytes();
    };
    const auto finish = [&](const std::string& first, const char* text) {
      WriteOptions options = Sealed();
      options.layout.stored_page_bytes = 5000;
      options.note = {2, "v2"};
      options.parity_ppm = format::kDefaultParityPpm;
      return Recipe(options, first)
          .Stored("a", new_bytes)
          .File("c", text)
          .Bytes();
    };
    const std::string first = begin(Sealed());
    good_ = finish(first, "cabana\n");
    fork_ = finish(first, "bacana\n");
    WriteOptions like = Sealed();
    like.encryption.key_from = std::make_shared<MemoryFile>(first);
    sibling_ = finish(begin(like), "cabana\n");
  }

  // Verify objects, and no read gives what the archive never held.
  void ExpectCaught(const StoredArchive& forged) const {
    const std::string bytes = forged.Bytes();
    const auto archive = OpenSealed(bytes);
    if (!archive.ok()) return;
    ASSERT_OK_AND_ASSIGN(const VerifyReport report, Verify(**archive, {}));
    EXPECT_FALSE(report.sound());
    for (uint64_t number = 1; number <= states_.size(); ++number) {
      const auto files = SealedFiles(bytes, {.at = number});
      EXPECT_TRUE(files.ok() ? *files == states_[number - 1]
                             : absl::IsDataLoss(files.status()))
          << "commit " << number << ": " << files.status();
    }
  }

  // Salvage gives a member as it once was, or says that it cannot tell.
  void ExpectHonestSalvage(const StoredArchive& forged) const {
    const auto out = std::make_shared<MemoryFile>();
    WriteOptions options = Sealed({.parity_ppm = 0});
    const auto report =
        Salvage(std::make_shared<MemoryFile>(forged.Bytes()), out, options);
    if (!report.ok()) return;
    ASSERT_OK_AND_ASSIGN(const Files files, SealedFiles(out->bytes()));
    for (const auto& file : files) {
      EXPECT_TRUE(std::ranges::count(states_[0], file) > 0 ||
                  std::ranges::count(states_[1], file) > 0 ||
                  std::ranges::count(report->unconfirmed, file.first) > 0)
          << file.first;
    }
  }

  // Calls `forge(archive, frame, record)` on a new copy for every record.
  template <typename Forge>
  void ForEachRecord(const Forge& forge) const {
    const StoredArchive good(good_);
    for (size_t f = 0; f < good.frames.size(); ++f) {
      for (size_t r = 0; r < good.frames[f].records.size(); ++r) {
        SCOPED_TRACE(testing::Message() << "frame " << f << ", record " << r);
        forge(good, f, r);
      }
    }
  }

  std::vector<Files> states_;
  std::string good_;
  std::string fork_;
  std::string sibling_;
};

TEST_F(SealedForgery, BeginsFromASoundArchive) {
  ASSERT_TRUE(StoredArchive(good_).Bytes() == good_);
  EXPECT_TRUE(Verify(**OpenSealed(good_), {}).value().sound());
  EXPECT_TRUE(SealedFiles(good_).value() == states_[1]);
  EXPECT_EQ(StoredArchive(good_).frames.size(), 10U);
}

TEST_F(SealedForgery, OfAChangedRecordPassesOnlyTheChecksums) {
  ForEachRecord([&](StoredArchive forged, size_t f, size_t r) {
    forged.frames[f].records[r].back() ^= 1;
    ExpectCaught(forged);
    EXPECT_TRUE(VerifyStoredBytes(std::make_shared<MemoryFile>(forged.Bytes()))
                    .value()
                    .sound());
    forged.frames[f].records[r].back() ^= 1;
    forged.frames[f].records[r].front() ^= 1;
    ExpectCaught(forged);
  });
}

TEST_F(SealedForgery, OfADroppedRepeatedOrShortenedRecordIsCaught) {
  ForEachRecord([&](const StoredArchive& good, size_t f, size_t r) {
    std::vector forged(3, good);
    const auto at = [&](int i) {
      return forged[i].frames[f].records.begin() + r;
    };
    forged[0].frames[f].records.erase(at(0));
    forged[1].frames[f].records.insert(at(1), good.frames[f].records[r]);
    at(2)->pop_back();
    for (const StoredArchive& one : forged) ExpectCaught(one);
  });
}

TEST_F(SealedForgery, OfSwappedRecordsIsCaught) {
  int swaps = 0;
  ForEachRecord([&](const StoredArchive& good, size_t f, size_t r) {
    ForEachRecord([&](const StoredArchive&, size_t g, size_t s) {
      const size_t size = good.frames[f].records[r].size();
      if (std::pair(f, r) >= std::pair(g, s) ||
          good.frames[g].records[s].size() != size) {
        return;
      }
      StoredArchive forged = good;
      std::swap(forged.frames[f].records[r], forged.frames[g].records[s]);
      ExpectCaught(forged);
      ++swaps;
    });
  });
  EXPECT_GT(swaps, 50);
}

TEST_F(SealedForgery, OfSwappedDroppedOrRelabelledFramesIsCaught) {
  const StoredArchive good(good_);
  for (size_t f = 0; f < good.frames.size(); ++f) {
    SCOPED_TRACE(f);
    for (size_t g = 0; g < f; ++g) {
      StoredArchive forged = good;
      std::swap(forged.frames[f].kind, forged.frames[g].kind);
      std::swap(forged.frames[f].records, forged.frames[g].records);
      ExpectCaught(forged);
    }
    StoredArchive forged = good;
    forged.frames[f].kind = good.frames[(f + 2) % good.frames.size()].kind;
    ExpectCaught(forged);
    forged.frames.erase(forged.frames.begin() + f);
    ExpectCaught(forged);
    ExpectHonestSalvage(forged);
  }
}

TEST_F(SealedForgery, WithFramesOfAForkOrASiblingIsCaught) {
  const StoredArchive good(good_);
  for (const StoredArchive& other :
       {StoredArchive(fork_), StoredArchive(sibling_)}) {
    for (size_t f = 0; f < good.frames.size(); ++f) {
      if (other.frames[f].records == good.frames[f].records) continue;
      SCOPED_TRACE(f);
      StoredArchive forged = good;
      forged.frames[f] = other.frames[f];
      ExpectCaught(forged);
      ExpectHonestSalvage(forged);
      forged.frames.back().records.back()[0] ^= 1;  // No commit tells any more.
      ExpectHonestSalvage(forged);
    }
  }
}

TEST_F(SealedForgery, WithPlainFramesIsCaught) {
  const std::string plain = Recipe().File("a", "forged\n").Bytes();
  const std::string frames = plain.substr(format::kHeaderBytes);
  std::string bytes =
      format::EncodeHeader({{.read_features = format::kEncryptedFeature}}) +
      StoredArchive(good_).key_area + frames;
  for (const bool headless : {false, true}) {
    if (headless) bytes.replace(10, 20, 20, '\0');
    EXPECT_TRUE(absl::IsDataLoss(OpenSealed(bytes).status()));
    EXPECT_EQ(Salvage(std::make_shared<MemoryFile>(bytes),
                      std::make_shared<MemoryFile>(), Sealed())
                  .value()
                  .members,
              0U);
  }
}

TEST_F(SealedForgery, OfTheHeadersFeaturesIsCaught) {
  for (const uint64_t features : {0, 1, 9, 10, 12, 24}) {
    StoredArchive forged(good_);
    forged.header.requirements.read_features = features;
    ExpectCaught(forged);
  }
}

TEST_F(SealedForgery, OfAnyFieldOfTheKeyTableIsCaught) {
  const StoredArchive good(good_);
  constexpr size_t kEmptySlots = 36 + 100;
  constexpr size_t kMac = format::kKeyTableBytes - 40;
  for (size_t offset = 0; offset < kMac + 32;
       offset += offset >= kEmptySlots && offset < kMac ? 50 : 1) {
    SCOPED_TRACE(offset);
    StoredArchive forged = good;
    forged.FlipInTable(offset % 2, offset);
    // Its magic is gone, which is damage that the other copy mends.
    if (offset < format::kKeyTableMagic.size()) {
      ExpectCaught(forged);
    } else {
      EXPECT_FALSE(OpenSealed(forged.Bytes()).ok());
    }
    forged.FlipInTable(1 - offset % 2, offset);
    EXPECT_FALSE(OpenSealed(forged.Bytes()).ok());
  }
  StoredArchive forged = good;
  forged.key_area = StoredArchive(sibling_).key_area;
  EXPECT_TRUE(absl::IsDataLoss(OpenSealed(forged.Bytes()).status()));
}

TEST_F(SealedForgery, OfTheKeyTableIsCaughtByAReaderThatIsOpen) {
  const auto file = std::make_shared<MemoryFile>(good_);
  ASSERT_OK_AND_ASSIGN(const auto archive,
                       Archive::Open(file, {.keys = FixedKeys()}));
  StoredArchive forged(good_);
  for (const size_t copy : {0, 1}) forged.FlipInTable(copy, 12);
  ASSERT_OK(file->Write(0, forged.Bytes()));
  EXPECT_FALSE(Verify(*archive, {}).value().sound());
}

}  // namespace
}  // namespace tally::test
