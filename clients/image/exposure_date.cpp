#include "clients/image/exposure_date.hpp"

namespace starcat::image {
namespace {

constexpr double days_a_year = 365.25, mjd_of_j2000 = 51544.5, jd_of_mjd_0 = 2400000.5;

// FITS wrote DD/MM/YY until 1999. No star moves measurably in the hours that follow the date.
std::optional<JulianYear> from_calendar(const std::string& text) {
  const bool is_old = text.size() == 8 && text[2] == '/' && text[5] == '/';
  const std::string date =
      is_old ? "19" + text.substr(6) + '-' + text.substr(3, 2) + '-' + text.substr(0, 2) : text;
  if (date.size() < 10 || date[4] != '-') return std::nullopt;
  for (const std::string& part : {date, date.substr(0, 10)}) {
    try {
      return parse_epoch(part);
    } catch (const Error&) {
      continue;
    }
  }
  return std::nullopt;
}

std::optional<JulianYear> from_days(const std::string& text, double of_mjd_0) {
  const double days = formats::parse_number(text, {.fortran_exponent = true}).real;
  if (days == 0) return std::nullopt;
  return JulianYear{2000 + (days - of_mjd_0 - mjd_of_j2000) / days_a_year};
}

std::optional<JulianYear> date_in(std::string_view key, const std::string& text) {
  const auto date = key.starts_with("DATE") ? from_calendar(text)
                                            : from_days(text, key == "JD" ? jd_of_mjd_0 : 0);
  return date && date->value > 1840 && date->value < 2200 ? date : std::nullopt;
}

}  // namespace

std::optional<JulianYear> exposure_date(const ImageHeader& header,
                                        std::vector<std::string>& notes) {
  std::optional<JulianYear> found;
  std::string_view found_in;
  for (const char* key : {"DATE-AVG", "MJD-AVG", "DATE-OBS", "MJD-OBS", "DATE-BEG", "MJD-BEG",
                          "DATE_OBS", "MJD_OBS", "OBSMJD", "MJD", "JD"}) {
    const std::string text = header.inherited(key);
    if (text.empty()) continue;
    const std::optional<JulianYear> date = date_in(key, text);
    if (!date) {
      notes.push_back(
          fmt::format("{} = {} is not a date, and is not used", key, formats::excerpt(text)));
    } else if (!found) {
      found = date;
      found_in = key;
    } else if (std::abs(date->value - found->value) > 2 / days_a_year) {
      notes.push_back(fmt::format("{} is in {:.2f} but {} in {:.2f}; the first is used", found_in,
                                  found->value, key, date->value));
    }
  }
  return found;
}

}  // namespace starcat::image
