#include "clients/cli/options/guiding.hpp"

#include "clients/cli/options/query.hpp"
#include "config/instrument_file.hpp"

namespace starcat::cli {

std::vector<Option> guide_options() {
  return {
      {"--radius", "R", "look in a circle about the target"},
      {"--inner", "R", "but no closer to it than this"},
      {"--instrument", "NAME|FILE",
       "look in an instrument's patrol fields: one of the config's, or a .yaml file"},
      {"--pa", "A|free|parallactic",
       "the instrument's position angle (0); free finds the best; parallactic turns +y to the "
       "zenith, and parallactic+A that much further"},
      {"--flip", "", "also try the angle 180 degrees away"},
      {"--near", "A", "with --pa free, take the smallest turn from this angle that finds stars"},
      {"--isolation", "R", "refuse a star that has a neighbour this close"},
      {"--delta-mag", "MAG", "unless the neighbour is over this much fainter (3)"},
      {"--extinction", "MAG", "cloud: both magnitude limits move this much brighter"},
      {"--any-quality", "", "ignore the catalogue's quality rules and its flag of variability"},
      {"--exclude", "ID,ID", "never choose these stars; repeatable"},
      {"--keep-out", "[EAST,NORTH,]R",
       "never choose a star this close to the target, or to a point offset from it; repeatable"},
      {"--dither", "X,Y",
       "an offset, along the instrument's axes, at which the star must still "
       "be in reach, as in 30arcsec,0; repeatable"},
      {"--dithers-only", "", "the star need not be in reach at the pointing itself"},
      {"--drift", "EAST,NORTH", "how far a moving target goes during the exposure"},
      {"--limit", "N", "stars for each probe (3; with --targets, 1)"},
      {"--explain", "", "add the rejected stars, each with its reason"},
      chart_option()};
}

OptionGroup site_options() {
  return {"Site and time",
          {{"--site", "LAT,LON[,HEIGHT]", "degrees north, degrees east and metres (the config's)"},
           {"--time", "ISO", "when the exposure starts, as in 2027-01-15T06:00, UTC (now)"},
           {"--duration", "TIME", "how long it lasts, as in 90s or 20min (0)"},
           {"--pressure", "HPA", "at the telescope; refracts the field"},
           {"--temperature", "CELSIUS", "of the air (10)"},
           {"--humidity", "FRACTION", "relative, 0 to 1 (0.2)"},
           {"--wavelength", "MICROMETRES", "at which the guider sees (0.65)"}}};
}

OptionGroup schedule_options() {
  return {"Planning a night",
          {{"--targets", "FILE", "a row for each target in the file and each probe"},
           {"--pa-col", "C", "its column of position angles (found by name); none for no column"},
           {"--time-col", "C", "its column of starting times"},
           {"--duration-col", "C", "its column of durations, in seconds unless it says"}}};
}

protocol::Guide read_guide_with_file(const Arguments& arguments) {
  protocol::Guide request = read_guide_request(arguments);
  const std::string name = arguments.text("--instrument").value_or("");
  if (name.find('/') != std::string::npos || name.ends_with(".yaml") || name.ends_with(".yml")) {
    request.field = load_instrument(name);
  }
  return request;
}

}  // namespace starcat::cli
