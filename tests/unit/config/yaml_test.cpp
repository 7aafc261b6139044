#include <doctest/doctest.h>

#include "config/yaml.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {
namespace {

YamlNode parse(std::string_view text) { return parse_yaml(text, "/site/a.yaml"); }

std::string parse_error(std::string_view text) {
  return error_of([&] { parse(text); });
}

TEST_CASE("a duplicate key is refused with both its lines") {
  CHECK(parse_error("a: 1\nb: 2\na: 3\n") ==
        "/site/a.yaml:3: duplicate key 'a', first given on line 1");
}

TEST_CASE("an unknown key gets the nearest known one, or else all of them") {
  const auto error = [](std::string_view text) {
    return error_of([&] { parse(text).allow_keys({"listen", "publish"}); });
  };
  CHECK(error("\nlistne: x") == "/site/a.yaml:2: unknown key 'listne'; did you mean 'listen'?");
  CHECK(mentions(error("PUBLISH: x"), "did you mean 'publish'?"));
  CHECK(mentions(error("colour: x"), "choose from listen, publish"));
}

TEST_CASE("numbers are decimal and finite") {
  CHECK(parse("a: 010").at("a").integer(0, 99) == 10);
  CHECK(parse("a: +1.5e2").at("a").number() == 150);
  for (const std::string value : {".nan", "nan", "inf", "1e999", "0x10", "1,5", "", "[1]", "+-1"}) {
    CAPTURE(value);
    CHECK(mentions(error_of([&] { parse("a: " + value).at("a").number(); }),
                   "a.yaml:1: a: expected a number"));
  }
}

TEST_CASE("an empty value is not the text 'null', and is blamed on its key's line") {
  CHECK(error_of([] { parse("a:\n\n\nb: 1").at("a").text(); }) ==
        "/site/a.yaml:1: a: expected a single value, but found nothing");
}

TEST_CASE("a lone value stands for a list of one") {
  CHECK(parse("a: x").at("a").items().front().text() == "x");
  CHECK(parse("a:").at("a").items().empty());
}

TEST_CASE("aliases and merge keys are expanded, and a map's own keys win") {
  const YamlNode root = parse("a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}\nc: *base");
  CHECK(root.at("b").at("x").text() == "1");
  CHECK(root.at("b").at("y").text() == "3");
  CHECK(root.at("c").at("y").text() == "2");
}

TEST_CASE("documents that would never end, or never fit, are refused") {
  CHECK(mentions(parse_error("a: &loop [*loop]"), "may not contain itself"));
  CHECK(mentions(parse_error(std::string(5000, '[')), "nested over 32 deep"));
  CHECK(mentions(parse_error(std::string(max_yaml_bytes + 1, ' ')), "over the limit"));
  std::string doubling = "k0: &k0 [x, x]\n";
  for (int i = 1; i < 28; ++i) doubling += fmt::format("k{0}: &k{0} [*k{1}, *k{1}]\n", i, i - 1);
  CHECK(mentions(parse_error(doubling), "too many times"));
}

TEST_CASE("a second document is refused, not ignored") {
  CHECK(mentions(parse_error("a: 1\n---\nb: 2\n"), "a.yaml:3: a second document"));
  CHECK(parse_error("---\na: 1\n...\n").empty());
}

TEST_CASE("a file reads the same however it was saved") {
  std::string utf16 = "\xff\xfe";
  for (const char c : std::string_view("a: 1\r\nb: x\r\n")) utf16 += {c, '\0'};
  for (const std::string& text : {std::string("\xef\xbb\xbf"
                                              "a: 1\r\nb: x\r\n"),
                                  utf16}) {
    const YamlNode root = parse(text);
    CHECK(root.at("a").number() == 1);
    CHECK(root.at("b").text() == "x");
    CHECK(root.at("b").line() == 2);
  }
}

TEST_CASE("tabs are named as the cause") {
  CHECK(mentions(parse_error("a:\n\tb: 1\n"), "a.yaml:2: "));
  CHECK(mentions(parse_error("a:\n\tb: 1\n"), "spaces, not tabs"));
}

TEST_CASE("a missing file and a directory are errors of ours") {
  const Scratch scratch;
  CHECK(
      mentions(error_of([&] { load_yaml(scratch.path() / "no.yaml"); }), "no.yaml: No such file"));
  CHECK(mentions(error_of([&] { load_yaml(scratch.path()); }), "Is a directory"));
}

}  // namespace
}  // namespace starcat::test
