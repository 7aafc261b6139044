// YAML read strictly. Every complaint is a bad_input Error of the form "FILE:LINE: KEY: problem".
#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/error.hpp"

namespace starcat {

inline constexpr std::size_t max_yaml_bytes = std::size_t{1} << 20;
inline constexpr std::size_t max_yaml_depth = 32;

// One value of a document, with all that it holds. Aliases and merge keys are already expanded, and
// no map has a key twice.
class YamlNode {
 public:
  bool is_null() const { return kind_ == Kind::null; }
  bool is_scalar() const { return kind_ == Kind::scalar; }
  bool is_list() const { return kind_ == Kind::list; }
  bool is_map() const { return kind_ == Kind::map; }

  int line() const { return line_; }               // from 1
  const std::string& key() const { return key_; }  // for an item, the key of its list

  // Each of these refuses a value of another kind, and an empty one.
  const std::string& text() const;
  double number() const;                                           // decimal and finite
  std::int64_t integer(std::int64_t min, std::int64_t max) const;  // decimal, so 010 is ten
  bool boolean() const;                                            // true, false, yes, no, on, off
  std::filesystem::path path() const;  // absolute; a relative one starts from the document's folder
  // The place of the value among `names`, in any letter case.
  std::size_t choice(std::span<const std::string_view> names) const;
  std::size_t choice(std::initializer_list<std::string_view> names) const;

  // A list's items. An empty value has none, and any other stands for a list of one.
  std::span<const YamlNode> items() const;

  // These refuse all but a map or an empty value.
  std::span<const YamlNode> entries() const;  // in the order written
  void allow_keys(std::initializer_list<std::string_view> keys) const;
  const YamlNode* find(std::string_view key) const;  // null if absent
  const YamlNode& at(std::string_view key) const;    // refuses if absent
  double number_or(std::string_view key, double fallback) const;
  std::span<const YamlNode> items_of(std::string_view key) const;  // none if absent

  [[noreturn]] void refuse(std::string_view problem) const;
  // Gives this node's file and line to an Error from `parse`, which knows neither.
  template <typename Parse>
  auto located(Parse parse) const {
    try {
      return parse();
    } catch (const Error& error) {
      refuse(error.what());
    }
  }

 private:
  friend class YamlBuilder;
  enum class Kind : std::uint8_t { null, scalar, list, map };

  [[noreturn]] void refuse_kind(std::string_view expected) const;

  Kind kind_ = Kind::null;
  int line_ = 1;
  std::string key_, text_;
  std::vector<YamlNode> children_;
  std::shared_ptr<const std::filesystem::path> file_;
};

// `file` names the text in messages, and anchors its relative paths.
YamlNode parse_yaml(std::string_view text, const std::filesystem::path& file);
// Also throws not_found, `system` or too_large.
YamlNode load_yaml(const std::filesystem::path& file);

// "did you mean 'x'?" if a name is close to `word`, else "choose from a, b, c".
std::string suggest(std::string_view word, std::span<const std::string_view> names);

}  // namespace starcat
