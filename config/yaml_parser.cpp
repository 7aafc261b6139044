// Builds YamlNodes from yaml-cpp's events. Its own tree keeps duplicate keys quietly, and lets
// aliases form cycles.
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <cerrno>
#include <cstdio>
#include <map>
#include <optional>
#include <sstream>
#include <system_error>

#include "config/yaml.hpp"
#include "store/error.hpp"

namespace starcat {

class YamlBuilder : public YAML::EventHandler {
 public:
  explicit YamlBuilder(const std::filesystem::path& file) {
    root_.file_ = std::make_shared<const std::filesystem::path>(file);
  }

  YamlNode take() { return std::move(root_); }

 private:
  using Kind = YamlNode::Kind;

  // A list or a map whose end has not come yet.
  struct Open {
    YamlNode node;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::optional<YamlNode> key = {};  // waiting for its value
    std::map<std::string, int> key_lines = {};
    std::vector<YamlNode> merged = {};
  };

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add(make(Kind::null, mark), anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    YamlNode node = make(Kind::scalar, mark);
    if (value.find('\0') != std::string::npos) node.refuse("the value holds a NUL byte");
    node.text_ = value;
    add(std::move(node), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) make(Kind::null, mark).refuse("an alias may not contain itself");
    add(copy(found->second, open_.size()), YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(make(Kind::list, mark), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(make(Kind::map, mark), anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

  YamlNode make(Kind kind, const YAML::Mark& mark) const {
    YamlNode node;
    node.kind_ = kind;
    node.line_ = mark.line + 1;
    node.file_ = root_.file_;
    return node;
  }

  static void check_depth(const YamlNode& node, std::size_t depth) {
    if (depth > max_yaml_depth) node.refuse(fmt::format("nested over {} deep", max_yaml_depth));
  }

  // A few lines of aliases can stand for gigabytes, so every copy is paid for.
  void charge(const YamlNode& node, std::size_t depth) {
    check_depth(node, depth);
    copied_bytes_ += sizeof node + node.text_.size() + node.key_.size();
    if (copied_bytes_ > 16 * max_yaml_bytes) node.refuse("aliases repeat this too many times");
    for (const YamlNode& child : node.children_) charge(child, depth + 1);
  }

  YamlNode copy(const YamlNode& node, std::size_t depth) {
    charge(node, depth);
    return node;
  }

  static void set_key(YamlNode& node, const std::string& key) {
    node.key_ = key;
    if (!node.is_list()) return;
    for (YamlNode& item : node.children_) set_key(item, key);
  }

  void open(YamlNode node, YAML::anchor_t anchor) {
    check_depth(node, open_.size() + 1);
    open_.push_back({std::move(node), anchor});
  }

  void close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    for (YamlNode& entry : closed.merged) {
      if (closed.key_lines.emplace(entry.key_, entry.line_).second) {
        closed.node.children_.push_back(std::move(entry));
      }
    }
    add(std::move(closed.node), closed.anchor);
  }

  void add(YamlNode node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = copy(node, open_.size());
    if (open_.empty()) {
      if (node.is_null()) return;
      if (!root_.is_null()) node.refuse("a second document begins here; a file holds one");
      root_ = std::move(node);
    } else if (open_.back().node.is_list()) {
      open_.back().node.children_.push_back(std::move(node));
    } else if (open_.back().key) {
      add_value(open_.back(), std::move(node));
    } else {
      add_key(open_.back(), std::move(node));
    }
  }

  static void add_key(Open& map, YamlNode key) {
    if (!key.is_scalar() || key.text_.size() > 128) key.refuse("a key must be a short name");
    const auto [first, is_new] = map.key_lines.emplace(key.text_, key.line_);
    if (!is_new) {
      key.refuse(
          fmt::format("duplicate key '{}', first given on line {}", key.text_, first->second));
    }
    map.key = std::move(key);
  }

  static void add_value(Open& map, YamlNode value) {
    set_key(value, map.key->text_);
    value.line_ = map.key->line_;
    map.key.reset();
    if (value.key_ != "<<") return map.node.children_.push_back(std::move(value));
    for (const YamlNode& source : value.items()) {
      map.merged.insert(map.merged.end(), source.entries().begin(), source.entries().end());
    }
  }

  YamlNode root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, YamlNode> anchors_;
  std::size_t copied_bytes_ = 0;
};

YamlNode parse_yaml(std::string_view text, const std::filesystem::path& file) {
  if (text.size() > max_yaml_bytes) {
    fail(ErrorCode::too_large, "{} is over the limit of {} bytes for a YAML file", file.string(),
         max_yaml_bytes);
  }
  std::istringstream stream{std::string(text)};
  YamlBuilder builder(file);
  try {
    YAML::Parser parser(stream);
    // Not a loop: on some malformed text the parser finds empty documents without end.
    if (parser.HandleNextDocument(builder)) parser.HandleNextDocument(builder);
  } catch (const YAML::Exception& error) {
    const bool has_tabs = text.find("\n\t") != std::string_view::npos;
    fail(ErrorCode::bad_input, "{}:{}: this is not YAML: {}{}", file.string(),
         std::max(error.mark.line + 1, 1), error.msg,
         has_tabs ? "; indent with spaces, not tabs" : "");
  }
  return builder.take();
}

YamlNode load_yaml(const std::filesystem::path& file) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "re"),
                                                               std::fclose);
  std::string text(max_yaml_bytes + 1, '\0');
  if (stream) text.resize(std::fread(text.data(), 1, text.size(), stream.get()));
  if (!stream || std::ferror(stream.get()) != 0) {
    const int cause = errno;
    fail(cause == ENOENT ? ErrorCode::not_found : ErrorCode::system, "cannot read {}: {}",
         file.string(), std::generic_category().message(cause));
  }
  return parse_yaml(text, file);
}

}  // namespace starcat
