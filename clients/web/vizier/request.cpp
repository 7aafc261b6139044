#include "clients/web/vizier/request.hpp"

#include <algorithm>
#include <utility>

#include "store/error.hpp"
#include "store/formats/decoding/strings.hpp"

namespace starcat::vizier {
namespace {

constexpr std::size_t most_sources = 16;
constexpr std::string_view output_keys =
    "-source -out -out.add -out.all -out.max -out.meta -out.form -mime -oc -oc.form -sort";

// NAME=VALUE a line, as typed. NAME=<<MARK begins a value that runs to the line MARK.
void add_script(std::string_view script, http::Parameters& parameters) {
  const auto next_line = [&script] {
    const std::string_view line = formats::take_line(script);
    return formats::trim(line.substr(0, line.find('\r')));
  };
  while (!script.empty()) {
    const std::string_view line = next_line();
    if (line.empty() || line.starts_with('#')) continue;
    const std::string_view name = line.substr(0, line.find('='));
    std::string value(line.substr(std::min(name.size() + 1, line.size())));
    if (value.starts_with("<<")) {
      const std::string mark = std::exchange(value, "").substr(2);
      for (std::string_view item; !script.empty() && (item = next_line()) != mark;) {
        value.append(item) += '\n';
      }
    }
    parameters.add({std::string(name), std::move(value)});
  }
}

http::Parameters parameters_of(const http::Request& request) {
  http::Body body = request.read_body();
  body.parts.add_encoded(request.query);
  const std::string_view text = formats::trim(body.bytes);
  const bool is_form = request.header("content-type").starts_with("application/x-www-form") &&
                       !formats::contains(text, "\n");
  is_form ? body.parts.add_encoded(text) : add_script(text, body.parts);
  return std::move(body.parts);
}

std::vector<std::string> words_of(const http::Parameters& parameters, std::string_view key) {
  std::vector<std::string> words;
  for (const std::string& value : parameters.all(key)) {
    for (const std::string_view word : http::split(value, ", \t\n")) words.emplace_back(word);
  }
  return words;
}

std::vector<std::string> columns_in(const http::Parameters& parameters) {
  std::vector<std::string> columns = words_of(parameters, "-out.add");
  const std::vector<std::string> chosen = words_of(parameters, "-out");
  columns.insert(columns.end(), chosen.begin(), chosen.end());
  if (parameters.has("-out.all")) {
    columns.emplace_back("**");
  } else if (chosen.empty()) {
    columns.emplace_back("*");
  }
  return columns;
}

[[noreturn]] void refuse_value(std::string_view key, std::string_view value) {
  fail(ErrorCode::bad_request, "{}={} is not supported", key, formats::excerpt(value));
}

// -out.meta lists the headings that are wanted; or, with minus signs, those that are not.
Style style_in(const http::Parameters& parameters) {
  Style style;
  for (const std::string_view key : {"-mime", "-out.form"}) {
    for (const std::string& form : parameters.all(key)) {
      if (formats::is_one_of(form, "csv ; |")) {
        style.separator = form == "|" ? '|' : ';';
      } else if (!formats::is_one_of(form, "tsv mini votable")) {
        refuse_value(key, form);
      }
    }
  }
  for (const std::string_view key : {"-oc", "-oc.form"}) {
    for (const std::string& form : parameters.all(key)) {
      if (!formats::is_one_of(form, "d dec deg")) refuse_value(key, form);
    }
  }
  if (parameters.has("-out.meta")) {
    const std::string letters = parameters.text("-out.meta").value_or("");
    style.has_names = formats::contains(letters, "h") != letters.starts_with('-');
    style.has_units = formats::contains(letters, "u") != letters.starts_with('-');
  }
  return style;
}

}  // namespace

Request read_request(const http::Request& request, std::uint64_t most_rows) {
  const http::Parameters parameters = parameters_of(request);
  Request made = {.sources = words_of(parameters, "-source"),
                  .columns = columns_in(parameters),
                  .sort = words_of(parameters, "-sort"),
                  .style = style_in(parameters)};
  for (const auto& [name, value] : parameters) {
    if (!name.starts_with('-')) {
      if (!formats::trim(value).empty()) made.constraints.push_back({name, value});
    } else if (!formats::is_one_of(name, output_keys) && !formats::is_one_of(name, target_keys)) {
      fail(ErrorCode::bad_request, "the parameter {} is not supported", formats::excerpt(name));
    }
  }
  if (made.sources.empty() || made.sources.size() > most_sources) {
    fail(ErrorCode::bad_request, "-source must name from 1 to {} catalogues", most_sources);
  }
  made.surroundings = read_surroundings(parameters, made.notes);
  made.max_rows =
      parameters.text("-out.max") == "unlimited"
          ? most_rows
          : parameters.rows("-out.max", most_rows).value_or(std::min(made.max_rows, most_rows));
  return made;
}

}  // namespace starcat::vizier
