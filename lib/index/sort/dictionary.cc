#include "lib/index/sort/dictionary.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "format/bytes.h"
#include "lib/index/sort/entry.h"

namespace tally::sorting {
namespace {

// Copies substrings into a Dictionary, in the order of the text.
class DictionaryWriter {
 public:
  DictionaryWriter(const ByteText& text, std::span<const uint32_t> samples,
                   uint32_t lms_count)
      : text_(text),
        unplaced_samples_(samples),
        buffer_(text.size() + 2 * ByteText::kMargin),
        bytes_(std::fill_n(buffer_.data(), ByteText::kMargin, 0)),
        substrings_(lms_count + 1),
        sampled_(lms_count) {
    samples_.reserve(samples.size());
  }

  uint32_t id_count() const { return id_count_; }
  const uint8_t* SubstringBytes(uint32_t id) const {
    return bytes_ + substrings_[id].start;
  }

  // Adds the substring of the LMS position with this `rank`, and returns its
  // id.
  uint32_t Add(uint32_t start, uint32_t lms, uint32_t rank) {
    // It may overlap the last one.
    if (start > copied_) skipped_ += start - copied_;
    copied_ = lms + 2;
    std::copy(text_.data() + start, text_.data() + copied_,
              bytes_ + (start - skipped_));
    if (text_.IsMarker(start)) markers_.push_back(start - skipped_);
    if (text_.IsMarker(lms)) markers_.push_back(lms - skipped_);
    if (HasSampleUpTo(lms)) {
      sampled_.Insert(rank - 1);
      sampled_starts_.push_back(start - skipped_);
    }
    while (HasSampleUpTo(lms)) {
      samples_.push_back(unplaced_samples_.front() - skipped_);
      unplaced_samples_ = unplaced_samples_.subspan(1);
    }
    substrings_[id_count_] = {start - skipped_, lms - skipped_};
    return id_count_++;
  }

  // Adds what follows the last LMS position, which needs no id.
  Dictionary Finish(uint32_t last_lms, uint32_t lms_count) && {
    substrings_.Shorten(Add(last_lms, text_.size(), lms_count));
    return {ByteText(text_.kind(), std::move(buffer_), text_.size() - skipped_,
                     Bitmap(markers_)),
            std::move(substrings_), std::move(samples_), std::move(sampled_),
            std::move(sampled_starts_)};
  }

 private:
  bool HasSampleUpTo(uint32_t lms) const {
    return !unplaced_samples_.empty() && unplaced_samples_.front() <= lms;
  }

  const ByteText& text_;
  std::span<const uint32_t> unplaced_samples_;
  uint32_t copied_ = 0;   // How far into the text it has come,
  uint32_t skipped_ = 0;  // and how much of that it has left out.
  Buffer<uint8_t> buffer_;
  uint8_t* bytes_;
  std::vector<uint32_t> markers_;
  Buffer<Dictionary::Substring> substrings_;
  uint32_t id_count_ = 0;
  std::vector<uint32_t> samples_;
  Bitmap sampled_;
  std::vector<uint32_t> sampled_starts_;
};

constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;

// A substring of up to eight bytes is its own key, inverted: as no LMS symbol
// is 255, the key's top byte is not 0 and its length is implied. A longer
// substring has a key of its length and a hash, under a top byte of 0.
constexpr uint32_t kShortSubstring = 8;
// Of an empty slot, and of a substring that must have an id to itself.
constexpr uint64_t kNoKey = 0;

bool IsExactKey(uint64_t key) { return key >> 56 != 0; }

uint64_t ShortKey(const uint8_t* substring, uint32_t length) {
  return ~format::Load<uint64_t>(substring) << (64 - 8 * length) % 64;
}

uint64_t LongKey(const uint8_t* substring, uint32_t length) {
  uint64_t hash = format::Load<uint64_t>(substring + length - 8) * kGoldenRatio;
  for (uint32_t i = 0; i + 8 < length; i += 8) {
    hash = (std::rotl(hash, 29) ^ format::Load<uint64_t>(substring + i)) *
           kGoldenRatio;
  }
  return hash >> (8 + kValueBits) << kValueBits | length;
}

// Looks up the substrings of the text, a block at a time.
class DictionaryBuilder {
 public:
  DictionaryBuilder(const ByteText& text, std::span<const uint32_t> samples,
                    uint64_t memory, std::span<uint32_t> ids)
      : text_(text),
        samples_(samples),
        memory_(memory),
        ids_(ids),
        writer_(text, samples, ids.size()) {}

  std::optional<Dictionary> Parse(const Bitmap& lms_set) && {
    ids_[rank_++] = writer_.Add(0, 0, 0);
    bounds_[0] = 0;
    for (uint32_t at = 1; at < text_.size(); at += kBlock) {
      size_t count = 0;
      lms_set.ForEach(at, std::min(at + kBlock, text_.size()),
                      [&](uint32_t lms) { bounds_[++count] = lms; });
      MakeKeys(count);
      ClearUnsharedKeys(count);
      if (!Reserve(count) || !LookUp(count)) return std::nullopt;
      rank_ += count;
      bounds_[0] = bounds_[count];
    }
    return std::move(writer_).Finish(bounds_[0], rank_);
  }

 private:
  static constexpr uint32_t kBlock = 8192;
  static constexpr uint32_t kMaxCount = kBlock / 2;
  static constexpr uint32_t kMaxProbes = 1024;

  struct [[gnu::packed]] Slot {
    uint64_t key = kNoKey;
    uint32_t id = 0;
  };

  static uint32_t Home(uint64_t key, uint64_t slot_count) {
    return ((key ^ key >> 32) * kGoldenRatio >> 32) * slot_count >> 32;
  }

  void MakeKeys(size_t count) {
    const uint8_t* const bytes = text_.data();
    std::array<uint16_t, kMaxCount> long_ones;
    size_t long_count = 0;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t length = bounds_[i + 1] - bounds_[i] + 1;
      keys_[i] = ShortKey(bytes + bounds_[i], length);
      long_ones[long_count] = i;
      long_count += length > kShortSubstring;
    }
    for (const size_t i : std::span(long_ones.data(), long_count)) {
      keys_[i] = LongKey(bytes + bounds_[i], bounds_[i + 1] - bounds_[i] + 1);
    }
  }

  // Gives kNoKey to the substrings that must have ids of their own.
  void ClearUnsharedKeys(size_t count) {
    const uint32_t* const ends = &bounds_[1];
    const auto clear = [&](uint32_t position) {
      keys_[std::lower_bound(ends, ends + count, position) - ends] = kNoKey;
    };
    for (; !samples_.empty() && samples_[0] <= bounds_[count];
         samples_ = samples_.subspan(1)) {
      clear(samples_[0]);
    }
    if (text_.kind() == ByteText::Kind::kLines) return;
    // A key cannot tell a marker from a zero byte. A substring that ends with a
    // marker holds a sample; these are the ones that begin with one.
    text_.markers().ForEach(bounds_[0], bounds_[count],
                            [&](uint32_t marker) { clear(marker + 1); });
  }

  // Keeps the table at most two thirds full.
  bool Reserve(size_t more) {
    const size_t wanted = (writer_.id_count() + more) * 3 / 2 + 1;
    if (wanted <= slots_.size()) return true;
    const size_t size = std::bit_ceil(wanted);
    if ((size + slots_.size()) * sizeof(Slot) +
            size * 2 / 3 * sizeof(Dictionary::Substring) >
        memory_) {
      return false;
    }
    const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(size));
    std::fill(slots_.begin(), slots_.end(), Slot{});
    for (const Slot& slot : old) {
      if (slot.key == kNoKey) continue;
      size_t i = Home(slot.key, size);
      while (slots_[i].key != kNoKey) i = (i + 1) & (size - 1);
      slots_[i] = slot;
    }
    return true;
  }

  // Most substrings are short and in their home slots. The rest wait for a
  // second loop, so that the first has no branch to mispredict.
  bool LookUp(size_t count) {
    const Slot* const slots = slots_.data();
    const size_t slot_count = slots_.size();
    uint32_t* const ids = ids_.data() + rank_;
    std::array<uint32_t, kMaxCount> homes;
    std::array<uint16_t, kMaxCount> others;
    size_t other_count = 0;
    ForEachAhead(
        count,
        [&](size_t i) {
          homes[i] = Home(keys_[i], slot_count);
          __builtin_prefetch(slots + homes[i]);
          __builtin_prefetch(slots + homes[i] + 2);
        },
        [&](size_t i) {
          const Slot& home = slots[homes[i]];
          ids[i] = home.id;
          others[other_count] = i;
          other_count +=
              uint32_t{home.key != keys_[i]} | uint32_t{!IsExactKey(keys_[i])};
        });
    for (const size_t i : std::span(others.data(), other_count)) {
      const std::optional<uint32_t> id = FindOrAdd(i, homes[i]);
      if (!id) return false;
      ids[i] = *id;
    }
    return true;
  }

  std::optional<uint32_t> FindOrAdd(size_t i, size_t home) {
    const uint64_t key = keys_[i];
    const uint32_t start = bounds_[i];
    const uint32_t lms = bounds_[i + 1];
    if (key == kNoKey) return writer_.Add(start, lms, rank_ + i);
    for (size_t probes = 0; probes < kMaxProbes; ++probes) {
      Slot& slot = slots_[(home + probes) & (slots_.size() - 1)];
      if (slot.key == kNoKey) {
        slot = {key, writer_.Add(start, lms, rank_ + i)};
      } else if (slot.key != key ||
                 (!IsExactKey(key) &&
                  std::memcmp(writer_.SubstringBytes(slot.id),
                              text_.data() + start, lms - start + 1) != 0)) {
        continue;
      }
      return uint32_t{slot.id};
    }
    return std::nullopt;
  }

  const ByteText& text_;
  std::span<const uint32_t> samples_;  // Those not yet passed.
  const uint64_t memory_;
  const std::span<uint32_t> ids_;
  DictionaryWriter writer_;
  Buffer<Slot> slots_;

  // Substring i of the block runs from bounds_[i] to bounds_[i + 1], which is
  // the LMS position of rank rank_ + i.
  uint32_t rank_ = 0;
  std::array<uint32_t, kMaxCount + 1> bounds_;
  std::array<uint64_t, kMaxCount> keys_;
};

}  // namespace

std::optional<Dictionary> BuildDictionary(const ByteText& text,
                                          const Bitmap& lms_set,
                                          std::span<const uint32_t> samples,
                                          uint64_t memory,
                                          std::span<uint32_t> ids) {
  return DictionaryBuilder(text, samples, memory, ids).Parse(lms_set);
}

}  // namespace tally::sorting
