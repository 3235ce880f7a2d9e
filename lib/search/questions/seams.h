// What lies in a member but in none of its pieces: the strings that cross a
// cut, and those inside a hole.

#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "lib/search/questions/question.h"

namespace tally {

// The bytes last for the call.
using TermVisitor = std::function<absl::Status(std::string_view, Weight)>;
using SeamVisitor =
    std::function<absl::Status(size_t member, std::string_view, Weight)>;

// Visits terms that add up to `weight` times the strings that begin in `left`
// and end in `right`: the two joined, less each alone.
absl::Status VisitJoin(std::string_view left, std::string_view right,
                       Weight weight, const TermVisitor& visit);

// Visits, on the caller's thread, the terms that turn the sum over each
// member's pieces into the count in the member. Reads only the bytes next to
// the cuts that a string in `scope` can cross.
absl::Status VisitSeams(const Archive& archive, std::span<const Member> members,
                        const Scope& scope, const Resources& resources,
                        const SeamVisitor& visit);

}  // namespace tally
