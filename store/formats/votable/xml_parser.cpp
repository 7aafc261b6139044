#include "store/formats/votable/xml_parser.hpp"

#include <expat.h>

#include "store/formats/limits.hpp"

namespace starcat::formats {
namespace {

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

std::string_view Attributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (name == pair[0]) return pair[1];
  }
  return {};
}

std::string_view Attributes::in_any_namespace(std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (name == local_name(pair[0])) return pair[1];
  }
  return {};
}

// An exception must not pass through Expat's C.
template <typename Action>
void XmlParser::guarded(void* self, Action action) {
  auto& parser = *static_cast<XmlParser*>(self);
  if (parser.failure_) return;
  parser.quiet_bytes_ = 0;
  try {
    action(parser);
  } catch (...) {
    parser.failure_ = std::current_exception();
    XML_StopParser(parser.parser_.get(), XML_FALSE);
  }
}

XmlParser::XmlParser(Text& text, XmlHandler& handler)
    : text_(text), handler_(handler), parser_(XML_ParserCreate("UTF-8"), XML_ParserFree) {
  if (!parser_) throw std::bad_alloc();
  XML_SetUserData(parser_.get(), this);
  XML_SetStartElementHandler(parser_.get(), [](void* self, const char* name, const char** pairs) {
    guarded(self, [=](XmlParser& parser) {
      if (++parser.depth_ > max_nesting) {
        refuse(parser.text_.name(), "line {}: elements nest deeper than the limit of {}",
               parser.line(), max_nesting);
      }
      parser.handler_.start(local_name(name), Attributes(pairs));
    });
  });
  XML_SetEndElementHandler(parser_.get(), [](void* self, const char* name) {
    guarded(self, [=](XmlParser& parser) {
      --parser.depth_;
      parser.handler_.end(local_name(name));
    });
  });
  XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
    guarded(self, [=](XmlParser& parser) { parser.handler_.characters({text, text + size}); });
  });
  XML_SetStartDoctypeDeclHandler(
      parser_.get(), [](void* self, const char*, const char*, const char*, int declares) {
        guarded(self, [=](XmlParser& parser) {
          if (declares != 0)
            refuse(parser.text_.name(), "a DOCTYPE that declares entities is not read; remove it");
        });
      });
}

bool XmlParser::advance() {
  if (ended_) return false;
  const std::string_view bytes = text_.peek(1 << 16);
  ended_ = bytes.empty();
  quiet_bytes_ += bytes.size();
  const XML_Status status =
      XML_Parse(parser_.get(), bytes.data(), static_cast<int>(bytes.size()), ended_ ? 1 : 0);
  if (failure_) std::rethrow_exception(failure_);
  if (status != XML_STATUS_OK) {
    refuse(text_.name(), "line {}: the XML is {}: {}", line(), ended_ ? "cut short" : "damaged",
           XML_ErrorString(XML_GetErrorCode(parser_.get())));
  }
  if (quiet_bytes_ > max_row_bytes) {
    refuse(text_.name(), "line {}: a tag is longer than the limit of {} bytes", line(),
           max_row_bytes);
  }
  text_.skip(bytes.size());
  return true;
}

std::uint64_t XmlParser::line() const {
#if XML_MAJOR_VERSION > 2 || XML_MINOR_VERSION >= 9
  return XML_GetCurrentLineNumber64(parser_.get());
#else
  return XML_GetCurrentLineNumber(parser_.get());
#endif
}

}  // namespace starcat::formats
