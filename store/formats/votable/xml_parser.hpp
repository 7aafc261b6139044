// Expat, with exceptions and limits.
#pragma once

#include <exception>

#include "store/formats/decoding/text.hpp"

struct XML_ParserStruct;

namespace starcat::formats {

class Attributes {
 public:
  explicit Attributes(const char** pairs) : pairs_(pairs) {}
  std::string_view operator[](std::string_view name) const;  // empty if absent
  std::string_view in_any_namespace(std::string_view name) const;

 private:
  const char** pairs_;
};

// Names come without their namespace prefix. A handler may throw.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void start(std::string_view element, Attributes attributes) = 0;
  virtual void end(std::string_view element) = 0;
  virtual void characters(std::string_view text) = 0;
};

// Refuses entity declarations, deep nesting and overlong tags. It never opens another file.
class XmlParser {
 public:
  XmlParser(Text& text, XmlHandler& handler);
  XmlParser(const XmlParser&) = delete;
  XmlParser& operator=(const XmlParser&) = delete;

  // Shows the handler some more of the text. False once it has all been shown.
  bool advance();
  std::uint64_t line() const;

 private:
  template <typename Action>
  static void guarded(void* self, Action action);

  Text& text_;
  XmlHandler& handler_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_ParserStruct*)> parser_;
  std::exception_ptr failure_;
  std::size_t depth_ = 0;
  std::size_t quiet_bytes_ = 0;  // since the last event
  bool ended_ = false;
};

}  // namespace starcat::formats
