#pragma once

#include <memory>
#include <string>

#include "lib/support/io/frame_reader.h"
#include "lib/support/io/memory_file.h"

namespace tally {

// The records of a body that is not in an archive.
inline std::shared_ptr<const Records> MemoryRecords(std::string body) {
  const format::FramePlace place{0, {body.size()}};
  body.insert(0, format::kLabelBytes, '\0');
  return std::make_shared<FrameReader>(
      std::make_shared<MemoryFile>(std::move(body)), place, nullptr);
}

}  // namespace tally
