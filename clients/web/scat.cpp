#include "clients/web/scat.hpp"

#include <algorithm>

#include "clients/web/backend/failure.hpp"
#include "protocol/paging.hpp"
#include "store/formats/decoding/strings.hpp"
#include "store/sky/notation.hpp"

namespace starcat::scat {
namespace {

constexpr double no_magnitude = 99.9;

struct Band {
  std::string_view heading, column;  // WCSTools' name, and VizieR's
};

// WCSTools knows how many magnitudes each has, and whether its stars move.
struct KnownCatalog {
  std::string_view names, table;
  std::vector<Band> bands;
  bool moves;
  double (*number_of)(const Table& stars, std::size_t row);  // its ids can only be numbers
};

// WCSTools' own numbers are places in its files. These look alike: the zone, which is a tenth of a
// degree of declination, and then the last digits of our row number.
double twomass_number(const Table& stars, std::size_t row) {
  const int zone = std::min(static_cast<int>((stars.at("dec").real(row) + 90) * 10), 1799);
  return zone + std::fmod(stars.at(protocol::row_column).number(row), 1e6) / 1e6;
}

// 814-795-1 is 814.07951, as WCSTools has it.
double tycho2_number(const Table& stars, std::size_t row) {
  const std::string id = stars.at("id").to_string(row);
  double number = 0, weight = 1;
  for (const std::string_view part : http::split(id, "-")) {
    number += plugin::read_number(part).value_or(0) * weight;
    weight /= weight == 1 ? 10'000 : 10;
  }
  return number;
}

const KnownCatalog& catalog_in(const http::Parameters& parameters) {
  static const KnownCatalog known[] = {
      {"tmc 2mass",
       "II/246/out",
       {{"magj", "Jmag"}, {"magh", "Hmag"}, {"magk", "Kmag"}},
       false,
       twomass_number},
      {"tycho2 ty2", "I/259/tyc2", {{"magb", "BTmag"}, {"magv", "VTmag"}}, true, tycho2_number}};
  const std::string name = parameters.text("catalog").value_or("");
  for (const KnownCatalog& catalog : known) {
    if (formats::is_one_of(name, catalog.names)) return catalog;
  }
  fail(ErrorCode::bad_request, "catalog={} is not supported; there are tmc and tycho2",
       formats::excerpt(name));
}

void refuse_strangers(const http::Parameters& parameters) {
  for (const auto& [name, value] : parameters) {
    const bool is_known = formats::is_one_of(
        name, "catalog ra dec system rad inrad dra ddec sort mag1 mag epoch nstar ndec");
    if (is_known || (name == "format" && value == "tab")) continue;
    fail(ErrorCode::bad_request, "{}={} is not supported", formats::excerpt(name),
         formats::excerpt(value));
  }
}

// WCSTools' ecliptic is that of the epoch.
Frame frame_in(const http::Parameters& parameters) {
  const std::string system = parameters.text("system").value_or("J2000");
  if (formats::is_one_of(system, "j2000 fk5 icrs")) return Frame::icrs;
  if (formats::is_one_of(system, "b1950 fk4")) return Frame::b1950;
  if (equal_ignoring_case(system, "galactic")) return Frame::galactic;
  if (equal_ignoring_case(system, "ecliptic") &&
      parameters.number("epoch").value_or(2000) == 2000) {
    return Frame::ecliptic;
  }
  fail(ErrorCode::bad_request,
       "system={} is not supported; there are J2000, B1950, galactic, and ecliptic at epoch 2000",
       formats::excerpt(system));
}

// Sizes are arcseconds. Those of a box are half-widths, and dra is without cos(dec).
Shape shape_in(const http::Parameters& parameters) {
  const auto ra = parameters.degrees("ra", -360, 360), dec = parameters.degrees("dec", -90, 90);
  const auto radius = parameters.number("rad");
  const auto across = parameters.number("dra"), up = parameters.number("ddec");
  if (!ra || !dec || !(radius || (across >= 0 && up >= 0))) {
    fail(ErrorCode::bad_request, "give ra and dec, and either rad, or dra and ddec");
  }
  if (radius) {
    return Cone{
        {*ra, *dec}, Angle::arcsec(*radius), Angle::arcsec(parameters.number("inrad").value_or(0))};
  }
  const double half_width = Angle::arcsec(*across).degrees(),
               half_height = Angle::arcsec(*up).degrees();
  Rect rect = {0, 360, std::max(*dec - half_height, -90.0), std::min(*dec + half_height, 90.0)};
  if (half_width < 180 && std::abs(*dec) + half_height <= 90) {
    rect.lon_from_deg = std::fmod(*ra - half_width + 720, 360);
    rect.lon_to_deg = std::fmod(*ra + half_width + 720, 360);
  }
  return rect;
}

class Listing {
 public:
  Listing(web::Turn& turn, const http::Parameters& parameters)
      : turn_(turn), parameters_(parameters), known_(catalog_in(parameters)) {
    const auto table = std::ranges::find(*turn.tables, known_.table, &web::PublishedTable::name);
    if (table == turn.tables->end()) {
      fail(ErrorCode::not_found, "no catalogue that is being served was imported as {}",
           known_.table);
    }
    table_ = &*table;
    for (const Band& band : known_.bands) numbers_.push_back(source_of(band.column));
    if (known_.moves) numbers_.insert(numbers_.end(), {source_of("pmRA"), source_of("pmDE")});
  }

  std::string text() const {
    const protocol::Search search = make_search();
    std::string rows;
    std::uint64_t count = 0;
    std::optional<JulianYear> epoch;
    protocol::for_each_page(turn_, search, [&](protocol::Stars& page) {
      for (std::size_t row = 0; row < page.table.rows(); ++row) add_row(page.table, row, rows);
      count += page.table.rows();
      epoch = page.epoch;
      // The client cannot be told that a list is short.
      if ((page.truncated && count < parameters_.number("nstar").value_or(HUGE_VAL)) ||
          rows.size() > turn_.limits.answer_mb * web::megabyte) {
        fail(ErrorCode::too_large, "OVERFLOW: the answer would be cut at {} rows; ask for fewer",
             count);
      }
    });
    return headings(epoch.value_or(JulianYear())) + rows;
  }

 private:
  // Empty if the catalogue lacks it.
  std::string source_of(std::string_view name) const {
    const web::PublishedColumn* column = table_->find(name);
    return column == nullptr ? "" : std::string(column->source());
  }

  // Limits apply to the magnitude that is sorted by, or else to the first.
  protocol::Search make_search() const {
    const protocol::CatalogStatus& catalog = *table_->catalog;
    const std::uint64_t most = turn_.limits.rows;
    protocol::Search search = {
        .view = {catalog.name, catalog.generation, std::nullopt, frame_in(parameters_)},
        .shape = shape_in(parameters_),
        .columns = {{protocol::row_column}},
        .order = Order::magnitude,
        .limit = parameters_.rows("nstar", most).value_or(most)};
    if (const auto epoch = parameters_.number("epoch"); epoch && known_.moves) {
      search.view.epoch = JulianYear{*epoch};
    }
    std::size_t band = 0;
    for (const std::string& key : parameters_.all("sort")) {
      if (key == "distance") {
        search.order = Order::separation;
      } else if (key.size() != 2 || key[0] != 'm' || (band = key[1] - '1') >= known_.bands.size()) {
        fail(ErrorCode::bad_request, "sort={} is not supported", formats::excerpt(key));
      }
    }
    search.filter = filter_on(known_.bands[band]);
    for (const std::string& name : numbers_) {
      if (!name.empty()) search.columns.names.push_back(name);
    }
    return search;
  }

  Filter filter_on(const Band& band) const {
    Filter filter = {parameters_.number("mag1"), parameters_.number("mag"), source_of(band.column)};
    if (filter.band.empty()) {
      fail(ErrorCode::bad_request, "catalogue {} has no {}", table_->catalog->name, band.column);
    }
    if (filter.brightest && filter.faintest && filter.faintest < filter.brightest) {
      std::swap(filter.brightest, filter.faintest);
    }
    return filter;
  }

  std::string headings(JulianYear epoch) const {
    std::string names = "id\tra\tdec";
    for (const Band& band : known_.bands) names += fmt::format("\t{}", band.heading);
    if (known_.moves) names += "\tura\tudec";
    std::string rule = names;
    std::ranges::replace_if(
        rule, [](char c) { return c != '\t'; }, '-');
    return fmt::format("catalog\t{}\nradecsys\tFK5\nequinox\t2000.0\nepoch\t{:.5f}\n{}{}\n{}\n",
                       table_->catalog->name, epoch.value,
                       known_.moves ? "rpmunit\tmas/yr\ndpmunit\tmas/yr\n" : "", names, rule);
  }

  void add_row(const Table& stars, std::size_t row, std::string& text) const {
    text += fmt::format("{:.6f}\t{}\t{}", known_.number_of(stars, row),
                        format_hours(Angle::degrees(stars.at("ra").real(row)), 5),
                        format_degrees(Angle::degrees(stars.at("dec").real(row)), 4));
    for (std::size_t i = 0; i < numbers_.size(); ++i) {
      const double value = numbers_[i].empty() ? NAN : stars.at(numbers_[i]).number(row);
      const double otherwise = i < known_.bands.size() ? no_magnitude : 0;
      text += fmt::format("\t{:.3f}", std::isnan(value) ? otherwise : value);
    }
    text += '\n';
  }

  web::Turn& turn_;
  const http::Parameters& parameters_;
  const KnownCatalog& known_;
  const web::PublishedTable* table_;
  std::vector<std::string> numbers_;  // the columns of the magnitudes, then of any motion
};

}  // namespace

http::Response respond(web::Backend& backend, const http::Request& request) {
  if (!request.is_get()) return http::method_not_allowed("GET, HEAD");
  try {
    http::Parameters parameters;
    parameters.add_encoded(request.query);
    refuse_strangers(parameters);
    std::string text;
    backend.take_turn([&](web::Turn& turn) { text = Listing(turn, parameters).text(); });
    http::Response response = http::plain_text(std::move(text));
    response.is_chunked = true;  // or WCSTools takes it for empty
    return response;
  } catch (const std::exception& error) {
    const web::Failure failure = web::report_failure("scat", error);
    return http::plain_text(failure.message + '\n', failure.status);
  }
}

}  // namespace starcat::scat
