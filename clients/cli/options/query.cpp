#include "clients/cli/options/query.hpp"

#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/output.hpp"

namespace starcat::cli {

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
  return {"--sort", "ORDER", "nearest first (the default), brightest first, or as stored",
          order_choices()};
}

Option limit_option() { return {"--limit", "N", "at most this many rows"}; }

Option chart_option() { return {"--chart", "FILE", "also draw a finder chart, as SVG"}; }

}  // namespace starcat::cli
