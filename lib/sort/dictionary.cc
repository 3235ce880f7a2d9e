#include "lib/sort/dictionary.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <span>
#include <utility>

#include "format/bytes.h"
#include "lib/sort/entry.h"
#include "lib/sort/phrases.h"

namespace tally::sorting {
namespace {

constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;

// A phrase of up to eight bytes is its own key, inverted: as no seed is 255,
// the key's top byte is not 0 and its length is plain. A longer phrase has a
// key of its length and a hash, under a top byte of 0. No key is 0.
constexpr uint32_t kShortPhrase = 8;

uint64_t LongKey(const uint8_t* phrase, uint32_t length) {
  uint64_t hash = format::Load<uint64_t>(phrase + length - 8) * kGoldenRatio;
  for (uint32_t i = 0; i + 8 < length; i += 8) {
    hash = (std::rotl(hash, 29) ^ format::Load<uint64_t>(phrase + i)) *
           kGoldenRatio;
  }
  return hash >> (8 + kValueBits) << kValueBits | length;
}

// Gives each distinct phrase an id, in the order of their first occurrences.
class PhraseTable {
 public:
  PhraseTable(const ByteText& text, uint64_t memory)
      : text_(text), memory_(memory), firsts_(text.size()) {}

  // Writes an id for each seed. False if it gave up.
  bool Parse(const Bitmap& seeds, uint32_t* ids) {
    const std::span<const uint32_t> markers = text_.marker_positions();
    std::array<uint32_t, kStretch / 2 + 1> bounds;
    for (uint32_t piece = 0; piece < text_.piece_count(); ++piece) {
      *ids++ = NewId(markers[piece]);
      bounds[0] = markers[piece];
      const uint32_t end = markers[piece + 1];
      for (uint32_t at = markers[piece] + 1; at < end; at += kStretch) {
        size_t count = 0;
        seeds.ForEach(at, std::min(at + kStretch, end),
                      [&](uint32_t seed) { bounds[++count] = seed; });
        // The phrase that begins with the marker is equal to none in the table.
        const size_t own = count > 0 && bounds[0] == markers[piece];
        if (own) *ids = NewId(bounds[1]);
        if (!Reserve(count) ||
            !LookUp({&bounds[own], count + 1 - own}, ids + own)) {
          return false;
        }
        ids += count;
        bounds[0] = bounds[count];
      }
    }
    return true;
  }

  uint32_t id_count() const { return id_count_; }
  // The seed that ends each phrase where it first occurs.
  Bitmap TakeFirsts() { return std::move(firsts_); }

 private:
  static constexpr uint32_t kStretch = 8192;
  static constexpr uint32_t kMaxProbes = 256;

  struct Slot {
    uint64_t key = 0;
    uint32_t id = 0;
    uint32_t start = 0;
  };

  uint32_t NewId(uint32_t seed) {
    firsts_.Insert(seed);
    return id_count_++;
  }

  static size_t Home(uint64_t key, int shift) {
    return (key ^ key >> 32) * kGoldenRatio >> shift;
  }

  // Keeps the table at most half full.
  bool Reserve(size_t more) {
    const size_t wanted = 2 * (id_count_ + more);
    if (wanted <= slots_.size()) return true;
    const size_t size = std::bit_ceil(wanted);
    if ((size + slots_.size()) * sizeof(Slot) > memory_) return false;
    const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(size));
    std::fill(slots_.begin(), slots_.end(), Slot{});
    shift_ = 64 - std::countr_zero(size);
    for (const Slot& slot : old) {
      if (slot.key == 0) continue;
      size_t i = Home(slot.key, shift_);
      while (slots_[i].key != 0) i = (i + 1) & (size - 1);
      slots_[i] = slot;
    }
    return true;
  }

  // Finds the phrases that lie between neighbouring `bounds`.
  bool LookUp(std::span<const uint32_t> bounds, uint32_t* ids) {
    const size_t count = bounds.size() - 1;
    MakeKeys(bounds);
    const Slot* const slots = slots_.data();
    const int shift = shift_;
    for (size_t i = 0; i < count; ++i) {
      __builtin_prefetch(slots + Home(keys_[i + kLookahead], shift));
      const uint64_t key = keys_[i];
      const Slot& home = slots[Home(key, shift)];
      if (home.key == key && key >> 56 != 0) [[likely]] {
        ids[i] = home.id;
      } else if (const Slot* slot = Probe(key, bounds[i], bounds[i + 1])) {
        ids[i] = slot->id;
      } else {
        return false;
      }
    }
    return true;
  }

  void MakeKeys(std::span<const uint32_t> bounds) {
    const uint8_t* const bytes = text_.data();
    const size_t count = bounds.size() - 1;
    std::array<uint16_t, kStretch / 2> long_ones;
    size_t long_count = 0;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t length = bounds[i + 1] - bounds[i] + 1;
      keys_[i] = ~format::Load<uint64_t>(bytes + bounds[i])
                 << (64 - 8 * length) % 64;
      long_ones[long_count] = i;
      long_count += length > kShortPhrase;
    }
    for (const size_t i : std::span(long_ones.data(), long_count)) {
      keys_[i] = LongKey(bytes + bounds[i], bounds[i + 1] - bounds[i] + 1);
    }
    std::fill_n(&keys_[count], kLookahead, 0);
  }

  // Finds the phrase from `start` to `seed`, or adds it.
  const Slot* Probe(uint64_t key, uint32_t start, uint32_t seed) {
    const uint8_t* const bytes = text_.data();
    const uint32_t length = seed - start + 1;
    const size_t home = Home(key, shift_);
    for (size_t probes = 0; probes < kMaxProbes; ++probes) {
      Slot& slot = slots_[(home + probes) & (slots_.size() - 1)];
      if (slot.key == 0) return &(slot = {key, NewId(seed), start});
      if (slot.key == key &&
          (length <= kShortPhrase ||
           std::memcmp(bytes + slot.start, bytes + start, length) == 0)) {
        return &slot;
      }
    }
    return nullptr;
  }

  const ByteText& text_;
  uint64_t memory_;
  Bitmap firsts_;
  uint32_t id_count_ = 0;
  Buffer<Slot> slots_;
  int shift_ = 63;
  std::array<uint64_t, kStretch / 2 + kLookahead> keys_;
};

struct Phrase {
  uint32_t name = 0;
  uint32_t count = 0;
};

// Replaces the ids in `text` by names, and finds the names' buckets. `order`
// holds the ids, sorted by phrase.
void Rename(std::span<const uint32_t> order, NameText& text) {
  Buffer<Phrase> phrases(order.size());
  for (const uint32_t entry : order) {
    phrases[ValueOf(entry)] = {text.alphabet, 0};
    text.alphabet += !(entry & kTied);
  }
  uint32_t* const names = text.names;
  for (uint32_t i = 0, size = text.size; i < size; ++i) {
    if (i + kLookahead < size) {
      __builtin_prefetch(&phrases[names[i + kLookahead]], 1);
    }
    Phrase& phrase = phrases[names[i]];
    ++phrase.count;
    names[i] = phrase.name;
  }
  text.Close();
  text.bucket_starts.Insert(0);
  uint32_t row = 0;
  for (const uint32_t entry : order) {
    row += phrases[ValueOf(entry)].count;
    if (!(entry & kTied)) text.bucket_starts.Insert(row);
  }
}

}  // namespace

std::optional<Dictionary> BuildDictionary(const ByteText& text,
                                          const Bitmap& seeds, uint32_t count,
                                          uint64_t memory, GroupSorter& sorter,
                                          uint32_t* names) {
  Bitmap firsts;
  Buffer<uint32_t> order;
  {
    PhraseTable table(text, memory);
    if (!table.Parse(seeds, names)) return std::nullopt;
    firsts = table.TakeFirsts();
    order = Buffer<uint32_t>(table.id_count());
  }
  SortPhrases(text, seeds, firsts, sorter, order);

  Dictionary dictionary{{names, count, 0, Bitmap(count)},
                        Buffer<uint32_t>(order.size())};
  const Numbering id_of(firsts);
  uint32_t name = 0;
  for (size_t i = 0; i < order.size(); ++i) {
    const uint32_t ahead =
        ValueOf(order[std::min(i + kLookahead, order.size() - 1)]);
    id_of.Prefetch(ahead);
    seeds.Prefetch(ahead);
    const uint32_t seed = ValueOf(order[i]);
    dictionary.examples[name] = seed == 0 ? 0 : seeds.Previous(seed);
    name += !(order[i] & kTied);
    order[i] = id_of(seed) | (order[i] & kTied);
  }
  Rename(order, dictionary.text);
  return dictionary;
}

}  // namespace tally::sorting
