// Two copies of one archive. An archive only grows, so each frame lies at the
// same offset in both.

#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lib/store/recover/frames.h"
#include "lib/store/recover/key_area.h"
#include "lib/store/recover/restore.h"

namespace tally {

class TwoCopies {
 public:
  // Either may be damaged or cut short. InvalidArgument unless they can be seen
  // to be copies of one archive, and DataLoss if neither has a label of the
  // first one's last commit.
  static absl::StatusOr<TwoCopies> Match(
      const std::shared_ptr<const Source>& first,
      const std::shared_ptr<const Source>& second);

  // With zeros for bad sectors and for what is cut off.
  const Source& first() const { return *first_; }

  // Those that either copy knows of, ending with the first one's last commit.
  std::span<const FoundFrame> frames() const { return frames_; }

  // The first copy's frame, mended from its parity and from the second's.
  absl::StatusOr<Restored> Restore(const FoundFrame& frame) const;

  bool encrypted() const { return keys_.has_value(); }
  // For encrypted copies. The second's table is taken only if the first's are
  // lost or differ. `notice` hears if that may undo a change of keys.
  Restored RestoreKeys(const Reporter& notice) const;

 private:
  struct KeyAreas {
    KeyArea first;
    KeyArea second;
  };

  TwoCopies() = default;

  // Whether both have an archive id. Fails if those differ.
  absl::StatusOr<bool> CompareIds();
  // Whether any label is intact in both. Fails if two such differ.
  absl::StatusOr<bool> CompareLabels(std::span<const FoundFrame> frames) const;
  // For copies with no label in common: whether most of their blocks are equal.
  absl::StatusOr<bool> CompareBlocks(uint64_t end) const;
  absl::Status NotACopy(std::string_view why) const;

  std::shared_ptr<const Source> first_;
  std::shared_ptr<const Source> second_;
  std::vector<FoundFrame> frames_;
  std::optional<KeyAreas> keys_;
};

}  // namespace tally
