#include "config/yaml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>

#include "store/error.hpp"
#include "store/table/spelling.hpp"

namespace starcat {
namespace {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return lower;
}

template <typename Number>
std::optional<Number> parse_decimal(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return {};
  return value;
}

}  // namespace

std::string suggest(std::string_view word, std::span<const std::string_view> names) {
  const std::string typed = lower_case(word.substr(0, 80));
  std::string_view nearest;
  std::size_t least = most_slips(typed.size()) + 1;
  for (const std::string_view name : names) {
    const std::size_t distance = edit_distance(typed, lower_case(name));
    if (distance >= least) continue;
    least = distance;
    nearest = name;
  }
  if (!nearest.empty()) return fmt::format("did you mean '{}'?", nearest);
  return fmt::format("choose from {}", fmt::join(names, ", "));
}

void YamlNode::refuse(std::string_view problem) const {
  fail(ErrorCode::bad_input, "{}:{}: {}{}{}", file_->string(), line_, key_,
       key_.empty() ? "" : ": ", problem);
}

void YamlNode::refuse_kind(std::string_view expected) const {
  std::string found = is_list() ? "a list" : is_map() ? "keys and values" : "nothing";
  if (is_scalar()) found = fmt::format("'{}'", text_.substr(0, 80));
  refuse(fmt::format("expected {}, but found {}", expected, found));
}

const std::string& YamlNode::text() const {
  if (!is_scalar()) refuse_kind("a single value");
  return text_;
}

double YamlNode::number() const {
  const auto value = parse_decimal<double>(text_);
  if (!value || !std::isfinite(*value)) refuse_kind("a number");
  return *value;
}

std::int64_t YamlNode::integer(std::int64_t min, std::int64_t max) const {
  const auto value = parse_decimal<std::int64_t>(text_);
  if (!value || *value < min || *value > max) {
    refuse_kind(fmt::format("a whole number from {} to {}", min, max));
  }
  return *value;
}

bool YamlNode::boolean() const {
  const std::string word = lower_case(text_);
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  refuse_kind("true or false");
}

std::filesystem::path YamlNode::path() const {
  if (text_.empty()) refuse_kind("a path");
  return std::filesystem::absolute(file_->parent_path() / text_);
}

std::size_t YamlNode::choice(std::span<const std::string_view> names) const {
  const auto found = std::ranges::find(names, lower_case(text()));
  if (found == names.end()) {
    refuse(fmt::format("unknown value '{}'; {}", text_, suggest(text_, names)));
  }
  return static_cast<std::size_t>(found - names.begin());
}

std::size_t YamlNode::choice(std::initializer_list<std::string_view> names) const {
  return choice(std::span(names.begin(), names.size()));
}

std::span<const YamlNode> YamlNode::items() const {
  if (is_list() || is_null()) return children_;
  return {this, 1};
}

std::span<const YamlNode> YamlNode::entries() const {
  if (!is_map() && !is_null()) refuse_kind("keys and values, as in 'key: value'");
  return children_;
}

void YamlNode::allow_keys(std::initializer_list<std::string_view> keys) const {
  for (const YamlNode& entry : entries()) {
    if (std::ranges::find(keys, entry.key_) != keys.end()) continue;
    fail(ErrorCode::bad_input, "{}:{}: unknown key '{}'; {}", file_->string(), entry.line_,
         entry.key_, suggest(entry.key_, {keys.begin(), keys.size()}));
  }
}

const YamlNode* YamlNode::find(std::string_view key) const {
  for (const YamlNode& entry : entries()) {
    if (entry.key_ == key) return &entry;
  }
  return nullptr;
}

const YamlNode& YamlNode::at(std::string_view key) const {
  const YamlNode* entry = find(key);
  if (entry == nullptr) refuse(fmt::format("the key '{}' is missing", key));
  return *entry;
}

double YamlNode::number_or(std::string_view key, double fallback) const {
  const YamlNode* entry = find(key);
  return entry != nullptr ? entry->number() : fallback;
}

std::span<const YamlNode> YamlNode::items_of(std::string_view key) const {
  const YamlNode* entry = find(key);
  return entry != nullptr ? entry->items() : std::span<const YamlNode>();
}

}  // namespace starcat
