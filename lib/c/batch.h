// Results, copied into a batch that owns them.

#pragma once

#include <cstddef>
#include <cstring>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/status.h"
#include "lib/include/tally/c/base.h"

namespace tally::c {

// Holds what a batch's items point to. Its bytes must not move, so the items
// are made twice: first with an arena that only measures.
class Arena {
 public:
  Arena() = default;
  explicit Arena(char* bytes) : bytes_(bytes) {}

  size_t used() const { return used_; }

  tally_bytes Copy(std::string_view text);
  // The same for text with no NUL. Shares the last such copy if that is equal.
  const char* CopyName(std::string_view name);

  // An array of `convert(value, arena)` for each of `values`.
  template <typename Values, typename Convert>
  auto CopyEach(const Values& values, const Convert& convert) {
    using Item = decltype(convert(*std::begin(values), *this));
    char* const items = Take(std::size(values) * sizeof(Item), alignof(Item));
    size_t offset = 0;
    for (const auto& value : values) {
      const Item item = convert(value, *this);
      if (items != nullptr) std::memcpy(items + offset, &item, sizeof item);
      offset += sizeof item;
    }
    return reinterpret_cast<const Item*>(items);
  }

  // The same for one value, or null for none.
  template <typename Value, typename Convert>
  auto CopyIfSet(const std::optional<Value>& value, const Convert& convert) {
    return value ? CopyEach(std::span(&*value, 1), convert) : nullptr;
  }

 private:
  // Null while measuring.
  char* Take(size_t size, size_t alignment);

  char* bytes_ = nullptr;
  size_t used_ = 0;
  std::string_view last_name_;
  const char* last_copy_ = nullptr;
};

struct OwnedBatch : tally_batch {
  std::vector<char> bytes;
};

// A batch of `convert(value, arena)` for each of `values`.
template <typename Values, typename Convert>
tally_batch* NewBatch(const Values& values, const Convert& convert) {
  Arena measure;
  measure.CopyEach(values, convert);
  auto batch = std::make_unique<OwnedBatch>();
  batch->bytes.resize(measure.used());
  const auto* items = Arena(batch->bytes.data()).CopyEach(values, convert);
  batch->count = std::size(values);
  batch->item_size = sizeof *items;
  batch->items = items;
  batch->storage = {batch->bytes.data(), batch->bytes.size()};
  return batch.release();
}

// The same for what a call returned.
template <typename Values, typename Convert>
absl::StatusOr<tally_batch*> BatchOf(const absl::StatusOr<Values>& values,
                                     const Convert& convert) {
  RETURN_IF_ERROR(values.status());
  return NewBatch(*values, convert);
}

// The same for a call that has one result.
template <typename Value, typename Convert>
absl::StatusOr<tally_batch*> BatchOfOne(const absl::StatusOr<Value>& value,
                                        const Convert& convert) {
  RETURN_IF_ERROR(value.status());
  return NewBatch(std::span(&*value, 1), convert);
}

// A visitor that keeps all that it is given.
template <typename Value>
auto AppendingTo(std::vector<Value>& values) {
  return [&values](const Value& value) {
    values.push_back(value);
    return true;
  };
}

inline const char* PathItem(const std::string& path, Arena& arena) {
  return arena.CopyName(path);
}

inline tally_strings CopyPaths(const std::vector<std::string>& paths,
                               Arena& arena) {
  return {arena.CopyEach(paths, PathItem), paths.size()};
}

}  // namespace tally::c
