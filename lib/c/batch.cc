#include "lib/c/batch.h"

namespace tally::c {

tally_bytes Arena::Copy(std::string_view text) {
  char* const copy = Take(text.size() + 1, 1);  // The NUL is there already.
  if (copy != nullptr) text.copy(copy, text.size());
  return {copy, text.size()};
}

const char* Arena::CopyName(std::string_view name) {
  if (name.empty() || name != last_name_) last_copy_ = Copy(name).data;
  last_name_ = name;
  return last_copy_;
}

char* Arena::Take(size_t size, size_t alignment) {
  const size_t start = (used_ + alignment - 1) / alignment * alignment;
  used_ = start + size;
  return bytes_ != nullptr ? bytes_ + start : nullptr;
}

}  // namespace tally::c

const void* tally_batch_item(const tally_batch* batch, size_t index) {
  if (batch == nullptr || index >= batch->count) return nullptr;
  return static_cast<const char*>(batch->items) + index * batch->item_size;
}

void tally_batch_free(tally_batch* batch) {
  delete static_cast<tally::c::OwnedBatch*>(batch);
}
