#include "lib/remote/s3/xml.h"

#include <expat.h>

#include <cstddef>
#include <limits>
#include <memory>
#include <new>
#include <utility>

namespace tally::remote {

struct XmlLeaves::Builder {
  static constexpr size_t kMostPathBytes = 1024;

  // No exception may pass through Expat.
  template <typename Step>
  static void Run(void* data, const Step& step) noexcept {
    Builder& self = *static_cast<Builder*>(data);
    try {
      self.stopped = self.stopped || !step(self);
    } catch (const std::bad_alloc&) {
      self.stopped = true;
    }
    if (self.stopped) XML_StopParser(self.parser, XML_FALSE);
  }

  static void OnStart(void* data, const char* name, const char**) {
    Run(data, [&](Builder& self) {
      self.path.append("/").append(name);
      self.text.emplace();
      return self.path.size() <= kMostPathBytes;
    });
  }

  static void OnText(void* data, const char* text, int size) {
    Run(data, [&](Builder& self) {
      if (self.text) self.text->append(text, size);
      return true;
    });
  }

  static void OnEnd(void* data, const char*) {
    Run(data, [](Builder& self) {
      if (self.text) self.leaves.texts_[self.path].push_back(*self.text);
      self.text.reset();
      self.path.resize(self.path.rfind('/'));
      return true;
    });
  }

  static void OnDoctype(void* data, const char*, const char*, const char*,
                        int) {
    Run(data, [](Builder&) { return false; });
  }

  XML_Parser parser = nullptr;
  bool stopped = false;
  std::string path = {};
  std::optional<std::string> text = {};  // Unset once an element has a child.
  XmlLeaves leaves = {};
};

std::optional<XmlLeaves> XmlLeaves::Parse(std::string_view document) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(
      XML_ParserCreate(nullptr), XML_ParserFree);
  if (!parser || document.size() > std::numeric_limits<int>::max()) {
    return std::nullopt;
  }
  Builder builder = {.parser = parser.get()};
  XML_SetUserData(parser.get(), &builder);
  XML_SetElementHandler(parser.get(), Builder::OnStart, Builder::OnEnd);
  XML_SetCharacterDataHandler(parser.get(), Builder::OnText);
  XML_SetStartDoctypeDeclHandler(parser.get(), Builder::OnDoctype);
  if (XML_Parse(parser.get(), document.data(),
                static_cast<int>(document.size()), XML_TRUE) != XML_STATUS_OK) {
    return std::nullopt;
  }
  return std::move(builder.leaves);
}

std::vector<std::string> XmlLeaves::All(const std::string& path) const {
  const auto found = texts_.find(path);
  return found == texts_.end() ? std::vector<std::string>() : found->second;
}

std::string XmlLeaves::First(const std::string& path) const {
  const auto found = texts_.find(path);
  return found == texts_.end() ? "" : found->second.front();
}

}  // namespace tally::remote
