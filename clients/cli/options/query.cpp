#include "clients/cli/options/query.hpp"

#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/output.hpp"
#include "store/sky/local/time.hpp"

namespace starcat::cli {
namespace {

Frame read_frame(const Arguments& arguments) {
  return arguments.parsed("--frame", parse_frame).value_or(Frame::icrs);
}

}  // namespace

std::vector<OptionGroup> query_groups(std::vector<Option> own) {
  OptionGroup stars = {
      "Stars",
      {{"--mag", "BRIGHT:FAINT", "only these magnitudes; either end may be empty"},
       {"--band", "COL", "the column that limits and sorts by magnitude (mag)"},
       {"--where", "'COL OP VALUE'",
        "only rows that pass; OP is = != < <= > or >=; also 'COL is null'; repeatable"},
       {"--epoch", "YEAR|DATE|now", "move the stars to this date before searching"},
       {"--frame", "FRAME", "of the positions you give; any but icrs adds lon and lat",
        frame_choices()}}};
  OptionGroup output = output_options();
  output.options.insert(output.options.begin(),
                        {{"--columns", "A,B|all", "add these of the catalogue's columns"},
                         {"--count", "", "print only the number of rows"}});
  return {{"Options", std::move(own)}, std::move(stars), std::move(output), responder_options()};
}

std::vector<std::string> frame_choices() {
  return {"icrs", "j2000", "galactic", "ecliptic", "b1950", "apparent"};
}

Option sort_option() {
  return {"--sort",
          "ORDER",
          "nearest first (the default), brightest first, or as stored",
          {"sep", "mag", "none"}};
}

Option limit_option() { return {"--limit", "N", "at most this many rows"}; }

Option chart_option() { return {"--chart", "FILE", "also draw a finder chart, as SVG"}; }

protocol::View read_view(const Arguments& arguments) {
  std::optional<JulianYear> epoch = arguments.parsed("--epoch", parse_epoch);
  if (const auto time = arguments.parsed("--time", parse_time); time && !epoch) {
    epoch = epoch_at(*time);
  }
  return {.catalog = arguments.operands.front(), .epoch = epoch, .frame = read_frame(arguments)};
}

Filter parse_magnitudes(const std::string& text) {
  const auto [bright, faint] = split_pair(text, ':', "BRIGHT:FAINT, as in 6:12, :12 or 6:");
  Filter filter;
  if (!bright.empty()) filter.brightest = parse_finite(bright);
  if (!faint.empty()) filter.faintest = parse_finite(faint);
  if (filter.brightest && filter.faintest && *filter.brightest > *filter.faintest) {
    fail(ErrorCode::bad_request, "{} holds no magnitude; the bright end comes first, as in {}:{}",
         text, faint, bright);
  }
  return filter;
}

Filter read_filter(const Arguments& arguments) {
  Filter filter = arguments.parsed("--mag", parse_magnitudes).value_or(Filter());
  filter.band = arguments.text("--band").value_or("");
  for (const std::string& text : arguments.values("--where")) {
    filter.conditions.push_back(parse_condition(text));
  }
  return filter;
}

protocol::Columns read_columns(const Arguments& arguments) {
  protocol::Columns columns = {arguments.list("--columns")};
  columns.all = std::erase(columns.names, "all") > 0;
  return columns;
}

std::optional<Order> read_order(const Arguments& arguments) {
  const auto order = arguments.choice("--sort", sort_option().choices);
  if (!order) return std::nullopt;
  if (order == "none") return Order::none;
  return order == "mag" ? Order::magnitude : Order::separation;
}

}  // namespace starcat::cli
