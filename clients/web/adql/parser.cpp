// Recursive descent. Values and conditions share one grammar, and are told apart by their types.
#include <algorithm>
#include <charconv>

#include "clients/web/adql/lexer.hpp"
#include "clients/web/adql/syntax.hpp"
#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::adql {
namespace {

using Form = Expression::Kind;

// The words that cannot be names. ADQL reserves many more, such as SIZE and DISTANCE, but they are
// in use as columns.
constexpr std::string_view keywords =
    "all and as asc between by case cross desc distinct else end escape except exists from full "
    "group having ilike in inner intersect is join left like limit natural not null nulls offset "
    "on "
    "or order outer over right select then top union using when where with";

constexpr std::pair<std::string_view, std::string_view> advice[] = {
    {"limit", "LIMIT is not ADQL; write SELECT TOP n"},
    {"with", "WITH is not supported; write the subquery in FROM"},
    {"over", "window functions are not supported"},
    {"escape", "ESCAPE is not supported"},
    {"nulls", "NULLS FIRST and NULLS LAST are not supported; nulls count as the greatest values"},
    {"insert update delete create drop alter attach pragma", "this service only reads, by SELECT"}};

std::string upper_case(std::string text) {
  for (char& c : text) c = static_cast<char>(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
  return text;
}

Expression made_of(Form form, std::string word, auto... operands) {
  Expression expression = {form, std::move(word)};
  (expression.operands.push_back(std::move(operands)), ...);
  return expression;
}

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text), tokens_(tokens_of(text)) {}

  Query whole_query() {
    Query whole = query();
    take(";");
    if (peek().kind != Token::Kind::end) expected("the end of the query");
    return whole;
  }

 private:
  // Tokens ----------------------------------------------------------------------------------------

  const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
  }

  // Whether the token is one of these keywords or symbols, with blanks between them.
  bool sees(std::string_view choices, std::size_t ahead = 0) const {
    const Token& token = peek(ahead);
    return (token.kind == Token::Kind::word || token.kind == Token::Kind::symbol) &&
           formats::is_one_of(token.text, choices);
  }

  bool sees_name(std::size_t ahead = 0) const {
    return peek(ahead).kind == Token::Kind::quoted_name ||
           (peek(ahead).kind == Token::Kind::word && !sees(keywords, ahead));
  }

  std::string take_keyword() { return upper_case(tokens_[next_++].text); }

  bool take(std::string_view choices) {
    const bool is_there = sees(choices);
    if (is_there) ++next_;
    return is_there;
  }

  void expect(std::string_view word) {
    if (!take(word)) expected(word);
  }

  [[noreturn]] void expected(std::string_view what) const {
    for (const auto& [words, sentence] : advice) {
      if (sees(words)) refuse_at(text_, peek().offset, sentence);
    }
    const std::string found = peek().kind == Token::Kind::end
                                  ? "the query ends"
                                  : fmt::format("found '{}'", formats::excerpt(peek().text));
    refuse_at(text_, peek().offset, fmt::format("expected {}, but {}", what, found));
  }

  std::string name() {
    if (!sees_name() || peek().text.empty()) expected("a name");
    return tokens_[next_++].text;
  }

  std::vector<std::string> dotted_names() {
    std::vector<std::string> names = {name()};
    while (sees(".") && !sees("*", 1)) {
      ++next_;
      names.push_back(peek().kind == Token::Kind::word ? tokens_[next_++].text : name());
    }
    return names;
  }

  std::string alias() { return take("AS") || sees_name() ? name() : ""; }

  std::uint64_t row_count() {
    const std::string& digits = peek().text;
    std::int64_t count = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
    if (peek().kind != Token::Kind::number || error != std::errc() || *end != '\0') {
      expected("a number of rows");
    }
    ++next_;
    return count;
  }

  template <typename Read>
  auto list_of(Read read) {
    std::vector<std::invoke_result_t<Read, Parser*>> items;
    do {
      items.push_back(std::invoke(read, this));
    } while (take(","));
    return items;
  }

  template <typename Read>
  auto nested(Read read) {
    if (++depth_ > max_depth) {
      fail(ErrorCode::too_large, "the query is nested deeper than the limit of {}", max_depth);
    }
    auto inner = std::invoke(read, this);
    --depth_;
    return inner;
  }

  template <typename Read>
  auto bracketed(Read read) {
    expect("(");
    auto inner = nested(read);
    expect(")");
    return inner;
  }

  static void check_terms(std::size_t count) {
    if (count <= max_terms) return;
    fail(ErrorCode::too_large,
         "the query has a chain of more than the limit of {} terms; IN takes "
         "a longer list, and so does an upload",
         max_terms);
  }

  // Queries ---------------------------------------------------------------------------------------

  Query query() {
    Query whole = combined("UNION EXCEPT", &Parser::intersection);
    if (take("ORDER")) {
      expect("BY");
      whole.order_by = list_of(&Parser::sort_key);
    }
    if (take("OFFSET")) whole.offset = row_count();
    return whole;
  }

  Query intersection() { return combined("INTERSECT", &Parser::query_term); }

  Query combined(std::string_view operators, Query (Parser::*part)()) {
    Query whole;
    whole.parts.push_back((this->*part)());
    while (sees(operators)) {
      std::string word = take_keyword();
      if (take("ALL")) word += " ALL";
      if (word.ends_with(" ALL") && word != "UNION ALL") {
        refuse_at(text_, peek().offset, word + " is not supported");
      }
      whole.operators.push_back(word);
      whole.parts.push_back((this->*part)());
      check_terms(whole.parts.size());
    }
    return whole.operators.empty() ? std::move(whole.parts.front()) : std::move(whole);
  }

  Query query_term() {
    if (!sees("(")) return {.select = select()};
    Query outer;  // so that an ORDER BY after the brackets does not replace one within them
    outer.parts.push_back(bracketed(&Parser::query));
    return outer;
  }

  std::shared_ptr<const Query> subquery() {
    return std::make_shared<Query>(bracketed(&Parser::query));
  }

  Select select() {
    Select made;
    expect("SELECT");
    made.is_distinct = !take("ALL") && take("DISTINCT");
    if (take("TOP")) made.top = row_count();
    made.items = list_of(&Parser::select_item);
    expect("FROM");
    made.from = joined_table();
    if (sees(",")) {
      TableSource product;
      product.joins.push_back({"", std::move(made.from)});
      while (take(",")) product.joins.push_back({"CROSS", joined_table()});
      check_terms(product.joins.size());
      made.from = std::move(product);
    }
    if (take("WHERE")) made.where = expression();
    if (take("GROUP")) {
      expect("BY");
      made.group_by = list_of(&Parser::expression);
    }
    if (take("HAVING")) made.having = expression();
    return made;
  }

  SelectItem select_item() {
    if (take("*")) return {};
    std::size_t ahead = 0;
    while (sees_name(ahead) && sees(".", ahead + 1)) ahead += 2;
    if (ahead > 0 && sees("*", ahead)) {
      SelectItem all = {.table = dotted_names()};
      next_ += 2;
      return all;
    }
    return {.value = expression(), .alias = alias()};
  }

  SortKey sort_key() { return {expression(), !take("ASC") && take("DESC")}; }

  TableSource joined_table() {
    TableSource whole;
    whole.joins.push_back({"", table()});
    while (sees("NATURAL INNER LEFT RIGHT FULL CROSS JOIN")) {
      whole.joins.push_back(join());
      check_terms(whole.joins.size());
    }
    return whole.joins.size() == 1 ? std::move(whole.joins.front().source) : std::move(whole);
  }

  Join join() {
    const bool is_natural = take("NATURAL");
    const std::string kind = sees("INNER LEFT RIGHT FULL CROSS") ? take_keyword() : "INNER";
    if (kind != "INNER" && kind != "CROSS") take("OUTER");
    expect("JOIN");
    Join made = {kind, table(), is_natural};
    if (is_natural || kind == "CROSS") return made;
    if (take("USING")) {
      made.shared = bracketed([](Parser* parser) { return parser->list_of(&Parser::name); });
    } else {
      expect("ON");
      made.on = expression();
    }
    return made;
  }

  TableSource table() {
    if (!sees("(")) return {.names = dotted_names(), .alias = alias()};
    if (!sees("SELECT WITH", 1)) return bracketed(&Parser::joined_table);
    return {.query = subquery(), .alias = alias()};
  }

  // Expressions, from the loosest operator to the tightest
  // -----------------------------------------

  Expression expression() { return chain("OR", &Parser::conjunction); }
  Expression conjunction() { return chain("AND", &Parser::opposite); }
  Expression concatenation() { return chain("||", &Parser::sum); }
  Expression sum() { return chain("+ -", &Parser::product); }
  Expression product() { return chain("* /", &Parser::signed_value); }

  Expression chain(std::string_view operators, Expression (Parser::*operand)()) {
    Expression first = (this->*operand)();
    if (!sees(operators)) return first;
    Expression whole = made_of(Form::chain, "", std::move(first));
    while (sees(operators)) {
      whole.operators.push_back(take_keyword());
      whole.operands.push_back((this->*operand)());
      check_terms(whole.operands.size());
    }
    return whole;
  }

  Expression opposite() {
    return take("NOT") ? made_of(Form::opposite, "", nested(&Parser::opposite)) : predicate();
  }

  Expression predicate() {
    if (take("EXISTS")) return {.kind = Form::exists, .query = subquery()};
    Expression left = concatenation();
    if (sees("= <> != < <= > >=")) {
      const std::string comparison = take_keyword();
      return made_of(Form::comparison, comparison, std::move(left), concatenation());
    }
    if (!sees("IS NOT BETWEEN IN LIKE ILIKE")) return left;
    Expression test = made_of(Form::is_null, "", std::move(left));
    const bool of_null = take("IS");
    test.is_negated = take("NOT");
    of_null ? expect("NULL") : finish_test(test);
    return test;
  }

  void finish_test(Expression& test) {
    if (take("BETWEEN")) {
      test.kind = Form::between;
      test.operands.push_back(concatenation());
      expect("AND");
      test.operands.push_back(concatenation());
    } else if (sees("LIKE ILIKE")) {
      test.kind = Form::like;
      test.word = take_keyword();
      test.operands.push_back(concatenation());
    } else if (!take("IN")) {
      expected("BETWEEN, IN or LIKE");
    } else if (sees("SELECT WITH", 1)) {
      test.kind = Form::in_query;
      test.query = subquery();
    } else {
      test.kind = Form::in_list;
      std::ranges::move(bracketed(&Parser::arguments), std::back_inserter(test.operands));
    }
  }

  std::vector<Expression> arguments() { return list_of(&Parser::expression); }

  Expression signed_value() {
    if (take("-")) return made_of(Form::negation, "", nested(&Parser::signed_value));
    return take("+") ? nested(&Parser::signed_value) : primary();
  }

  Expression primary() {
    if (peek().kind == Token::Kind::number) return {Form::number, tokens_[next_++].text};
    if (peek().kind == Token::Kind::text) return {Form::text, tokens_[next_++].text};
    if (take("NULL")) return {Form::null};
    if (sees("TRUE FALSE")) return {Form::number, take_keyword() == "TRUE" ? "1" : "0"};
    if (take("CASE")) return nested(&Parser::choice);
    if (sees("(") && sees("SELECT WITH", 1)) return {.kind = Form::query, .query = subquery()};
    if (sees("(")) return bracketed(&Parser::expression);
    if (!sees_name()) expected("a value");
    if (peek().kind != Token::Kind::word || !sees("(", 1)) {
      return {.kind = Form::column, .names = dotted_names()};
    }
    const std::string function = take_keyword();
    Expression made = bracketed(function == "CAST" ? &Parser::cast : &Parser::call);
    if (made.kind == Form::call) made.word = function;
    return made;
  }

  Expression call() {
    Expression made = {Form::call};
    made.is_distinct = !take("ALL") && take("DISTINCT");
    if (made.is_distinct || (!take("*") && !sees(")"))) made.operands = arguments();
    return made;
  }

  Expression cast() {
    Expression made = made_of(Form::cast, "", expression());
    expect("AS");
    made.word = upper_case(name());
    if (made.word == "DOUBLE") take("PRECISION");
    if (sees("(")) made.operators = {std::to_string(bracketed(&Parser::row_count))};
    return made;
  }

  Expression choice() {
    Expression made = {Form::choice};
    if (!sees("WHEN")) refuse_at(text_, peek().offset, "only CASE WHEN condition is supported");
    while (take("WHEN")) {
      made.operands.push_back(expression());
      expect("THEN");
      made.operands.push_back(expression());
    }
    if (take("ELSE")) made.operands.push_back(expression());
    expect("END");
    return made;
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  std::size_t next_ = 0, depth_ = 0;
};

}  // namespace

Query parse(std::string_view text) {
  if (text.size() > max_query_bytes) {
    fail(ErrorCode::too_large, "the query is longer than the limit of {} bytes; upload a long list",
         max_query_bytes);
  }
  return Parser(text).whole_query();
}

}  // namespace starcat::adql
