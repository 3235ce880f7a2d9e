// The XML in which S3 answers.

#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tally::remote {

// The text of each element that has no others in it, in order, by a path such
// as "/Error/Code".
class XmlLeaves {
 public:
  // Nothing unless `document` is well formed, and has no DTD.
  static std::optional<XmlLeaves> Parse(std::string_view document);

  std::vector<std::string> All(const std::string& path) const;
  // Empty if there is none.
  std::string First(const std::string& path) const;

 private:
  struct Builder;

  std::map<std::string, std::vector<std::string>> texts_;
};

}  // namespace tally::remote
