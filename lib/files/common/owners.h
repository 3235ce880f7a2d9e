// The system's users and groups.

#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "format/member.h"

namespace tally {

// Asks the system once for each name or id, as a look-up may read a file or
// cross a network. Thread-safe.
class Owners {
 public:
  // The ids, with their names where they have any.
  Shared<Owner> Named(uint32_t uid, uint32_t gid);

  // The ids that an owner's names have here. An unknown name keeps its id.
  uint32_t LocalUid(const Owner& owner);
  uint32_t LocalGid(const Owner& owner);

 private:
  std::mutex mutex_;
  std::map<std::pair<uint32_t, uint32_t>, Shared<Owner>> named_;
  std::map<std::string, std::optional<uint32_t>> uids_;
  std::map<std::string, std::optional<uint32_t>> gids_;
};

}  // namespace tally
