// The codec of text that would not compress: the bytes as they are.

#pragma once

#include <memory>

#include "lib/index/segment/segment.h"

namespace tally {

std::unique_ptr<Segment> OpenStored(std::unique_ptr<const SegmentBody> body);

}  // namespace tally
