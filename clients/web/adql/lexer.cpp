#include "clients/web/adql/lexer.hpp"

#include <algorithm>

#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::adql {
namespace {

using formats::is_digit;

class Lexer {
 public:
  explicit Lexer(std::string_view query) : query_(query) {
    if (query.starts_with("\uFEFF")) at_ = 3;
  }

  Token next() {
    skip_space();
    const std::size_t start = at_;
    const auto [kind, text] = read();
    return {kind, text, start};
  }

 private:
  char peek(std::size_t ahead = 0) const {
    return at_ + ahead < query_.size() ? query_[at_ + ahead] : '\0';
  }

  bool skip(std::string_view text) {
    const bool is_there = query_.substr(at_).starts_with(text);
    if (is_there) at_ += text.size();
    return is_there;
  }

  void skip_while(bool (*belongs)(char)) {
    while (at_ < query_.size() && belongs(peek())) ++at_;
  }

  // A query that was copied from a web page may have no-break spaces.
  void skip_space() {
    for (;;) {
      if (skip("--")) {
        skip_while([](char c) { return c != '\n' && c != '\r'; });
      } else if (skip("/*")) {
        const std::size_t end = query_.find("*/", at_);
        if (end == formats::npos) refuse_at(query_, at_ - 2, "this comment is never closed");
        at_ = end + 2;
      } else if (!skip(" ") && !skip("\t") && !skip("\n") && !skip("\r") && !skip("\u00A0")) {
        return;
      }
    }
  }

  std::pair<Token::Kind, std::string> read() {
    using enum Token::Kind;
    const std::size_t start = at_;
    const auto taken = [&] { return std::string(query_.substr(start, at_ - start)); };
    if (at_ == query_.size()) return {end, ""};
    if (peek() == '\'') return {text, read_quoted()};
    if (peek() == '"') return {quoted_name, read_quoted()};
    if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) {
      skip_number();
      return {number, taken()};
    }
    if (is_word_character(peek())) {
      skip_while(is_word_character);
      return {word, taken()};
    }
    for (const std::string_view mark : {"<>", "<=", ">=", "!=", "||", "<", ">", "=", "+", "-", "*",
                                        "/", "(", ")", ",", ".", ";"}) {
      if (skip(mark)) return {symbol, taken()};
    }
    ++at_;
    skip_while(formats::is_continuation);
    refuse_at(query_, start, fmt::format("'{}' has no meaning in ADQL", formats::excerpt(taken())));
  }

  void skip_number() {
    const std::size_t start = at_;
    skip_while(is_digit);
    if (skip(".")) skip_while(is_digit);
    const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if ((peek() == 'e' || peek() == 'E') && is_digit(peek(1 + sign))) {
      at_ += 1 + sign;
      skip_while(is_digit);
    }
    if (is_word_character(peek()) || peek() == '.') {
      refuse_at(query_, start,
                "this is no number; a name that begins with a digit needs \"quotes\"");
    }
  }

  // Within quotes, two stand for one.
  std::string read_quoted() {
    const std::size_t start = at_;
    const char quote = query_[at_++];
    for (std::string text; at_ < query_.size(); text += query_[at_++]) {
      if (peek() == '\0') refuse_at(query_, at_, "a query cannot hold a zero byte");
      if (peek() != quote) continue;
      if (++at_, peek() != quote) return text;
    }
    refuse_at(query_, start, "this quote is never closed");
  }

  std::string_view query_;
  std::size_t at_ = 0;
};

}  // namespace

std::vector<Token> tokens_of(std::string_view query) {
  Lexer lexer(query);
  std::vector<Token> tokens = {lexer.next()};
  while (tokens.back().kind != Token::Kind::end) tokens.push_back(lexer.next());
  return tokens;
}

void refuse_at(std::string_view query, std::size_t offset, std::string_view problem) {
  const std::string_view before = query.substr(0, offset);
  fail(ErrorCode::bad_request, "line {}, column {}: {}", formats::count_lines(before) + 1,
       offset - (before.rfind('\n') + 1) + 1, problem);
}

}  // namespace starcat::adql
