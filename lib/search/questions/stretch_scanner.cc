#include "lib/search/questions/stretch_scanner.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>

namespace tally {

// The usual construction, a character at a time.
class SuffixAutomaton::Builder {
 public:
  explicit Builder(SuffixAutomaton& automaton)
      : automaton_(automaton), states_(automaton.states_) {
    AddState({});
  }

  // Gives the state of all that has been appended.
  uint32_t Append(char32_t character) {
    const uint32_t added = AddState({states_[last_].length + 1, kRoot});
    uint32_t state = last_;
    for (; state != kNone && automaton_.Next(state, character) == kNone;
         state = states_[state].link) {
      AddEdge(state, character, added);
    }
    if (state != kNone) {
      const uint32_t link = ExactChild(state, character);
      states_[added].link = link;
    }
    return last_ = added;
  }

 private:
  // Lists the characters of a state's edges, for when it is split.
  struct Label {
    char32_t character = 0;
    uint32_t next = kNone;
  };

  uint32_t AddState(State state) {
    states_.push_back(state);
    first_labels_.push_back(kNone);
    return states_.size() - 1;
  }

  void SetEdge(uint32_t from, char32_t character, uint32_t to) {
    State& state = states_[from];
    if (state.first_child == kNone || state.first_character == character) {
      state.first_character = character;
      state.first_child = to;
    } else {
      state.others |= BitOf(character);
      automaton_.edges_[Key(from, character)] = to;
    }
  }

  void AddEdge(uint32_t from, char32_t character, uint32_t to) {
    SetEdge(from, character, to);
    labels_.push_back({character, first_labels_[from]});
    first_labels_[from] = labels_.size() - 1;
  }

  // The child, split if need be so that its longest string is that of `state`
  // and `character`.
  uint32_t ExactChild(uint32_t state, char32_t character) {
    const uint32_t child = automaton_.Next(state, character);
    const uint32_t length = states_[state].length + 1;
    if (states_[child].length == length) return child;
    const uint32_t clone = AddState({length, states_[child].link});
    for (uint32_t i = first_labels_[child]; i != kNone; i = labels_[i].next) {
      const char32_t label = labels_[i].character;
      AddEdge(clone, label, automaton_.Next(child, label));
    }
    for (; state != kNone && automaton_.Next(state, character) == child;
         state = states_[state].link) {
      SetEdge(state, character, clone);
    }
    return states_[child].link = clone;
  }

  SuffixAutomaton& automaton_;
  std::vector<State>& states_;
  std::vector<uint32_t> first_labels_;
  std::vector<Label> labels_;
  uint32_t last_ = kRoot;
};

SuffixAutomaton::SuffixAutomaton(std::span<const SoughtText> texts)
    : texts_(texts) {
  Builder builder(*this);
  for (const SoughtText& text : texts) {
    for (const char32_t character : text.characters) {
      prefixes_.push_back(builder.Append(character));
    }
    builder.Append(kAnyByte);  // No text reads as this, so it parts them.
  }
  by_length_.resize(states_.size() - 1);
  std::iota(by_length_.begin(), by_length_.end(), kRoot + 1);
  std::ranges::sort(by_length_, {}, [this](uint32_t state) {
    return std::tuple(states_[state].length, state);
  });
}

StretchScanner::Cursor StretchScanner::Advance(Cursor cursor,
                                               char32_t character,
                                               uint32_t source) {
  uint32_t next = automaton_.Next(cursor.state, character);
  while (next == SuffixAutomaton::kNone) {
    if (cursor.state == SuffixAutomaton::kRoot) return {};
    cursor.state = automaton_.states_[cursor.state].link;
    cursor.length = automaton_.states_[cursor.state].length;
    next = automaton_.Next(cursor.state, character);
  }
  if (++cursor.length > seen_[next].length)
    seen_[next] = {cursor.length, source};
  return {next, cursor.length};
}

void StretchScanner::Scan(std::string_view text, uint32_t source) {
  if (!spelling_.exact()) return ScanEveryReading(text, source);
  Cursor cursor;
  for (const uint8_t byte : text) {
    cursor = Advance(cursor, byte < 0x80 ? byte : RawByte(byte), source);
  }
}

// Each reading takes its cursors to the offset at which it ends.
void StretchScanner::ScanEveryReading(std::string_view text, uint32_t source) {
  std::array<std::vector<Cursor>, Spelling::kMostBytes + 1> ahead;
  for (size_t at = 0; at < text.size(); ++at) {
    std::vector<Cursor>& cursors = ahead[at % ahead.size()];
    if (cursors.empty()) cursors.emplace_back();
    if (cursors.size() > 1) {
      std::ranges::sort(cursors, std::ranges::greater(), [](Cursor cursor) {
        return std::tuple(cursor.state, cursor.length);
      });
      const auto alike = [](Cursor a, Cursor b) { return a.state == b.state; };
      cursors.erase(std::unique(cursors.begin(), cursors.end(), alike),
                    cursors.end());
    }
    spelling_.ForEachReading(text.substr(at), [&](Reading reading) {
      if (automaton_.Next(SuffixAutomaton::kRoot, reading.character) ==
          SuffixAutomaton::kNone) {
        return;
      }
      for (const Cursor cursor : cursors) {
        ahead[(at + reading.length) % ahead.size()].push_back(
            Advance(cursor, reading.character, source));
      }
    });
    cursors.clear();
  }
}

std::vector<std::vector<HeldStretch>> StretchScanner::Finish(
    uint64_t min_length) {
  const auto& states = automaton_.states_;
  const std::vector<uint32_t>& order = automaton_.by_length_;
  // The suffixes of a string that was seen were seen too. Then a state with no
  // such string of its own takes the longest of its suffixes.
  for (auto state = order.rbegin(); state != order.rend(); ++state) {
    const uint32_t link = states[*state].link;
    if (seen_[*state].length > 0 && seen_[link].length < states[link].length) {
      seen_[link] = {states[link].length, seen_[*state].source};
    }
  }
  for (const uint32_t state : order) {
    if (seen_[state].length == 0) seen_[state] = seen_[states[state].link];
  }
  std::vector<std::vector<HeldStretch>> all;
  std::span<const uint32_t> prefixes = automaton_.prefixes_;
  for (const SoughtText& text : automaton_.texts_) {
    const size_t size = text.characters.size();
    std::vector<HeldStretch> stretches;
    for (size_t end = 1; end <= size; ++end) {
      const auto [length, source] = seen_[prefixes[end - 1]];
      if (length == 0 || (end < size && seen_[prefixes[end]].length > length)) {
        continue;
      }
      stretches.push_back({.begin = text.offsets[end - length],
                           .end = text.offsets[end],
                           .holder = {.index = source}});
    }
    DropShortStretches(min_length, stretches);
    all.emplace_back(stretches.begin(), stretches.end());
    prefixes = prefixes.subspan(size);
  }
  return all;
}

}  // namespace tally
