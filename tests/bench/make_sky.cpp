// Prints the benchmark's sky, the same with Gaia's columns, its dense field or its targets as CSV.
#include <fmt/compile.h>
#include <fmt/format.h>

#include <cstdio>
#include <string>

#include "tests/bench/crowded_sky.hpp"

namespace {
using namespace starcat;
using namespace starcat::bench;

// Far quicker than printing a double, which matters for 471 million rows.
template <int decimals>
char* put(char* at, double value) {
  constexpr std::int64_t scale = decimals == 3 ? 1'000 : 1'000'000;
  const std::int64_t digits = std::llrint(std::abs(value) * scale);
  *at++ = ',';
  if (value < 0 && digits != 0) *at++ = '-';
  at = fmt::format_to(at, FMT_COMPILE("{}"), digits / scale);
  char* end = fmt::format_to(at, FMT_COMPILE("{}"), scale + digits % scale);
  *at = '.';
  return end;
}

char* put_position(char* at, std::uint64_t number, Position position) {
  at = fmt::format_to(at, FMT_COMPILE("{}"), number);
  return put<6>(put<6>(at, position.lon_deg), position.lat_deg);
}

char* put_star(char* at, std::uint64_t number, bool field) {
  Draws draws(Draws::star, number);
  at = put_position(at, number, field ? in_field(draws) : where_stars_are(draws));
  const double j = magnitude(draws), color = draws.between(0.2, 1.4);
  return put<3>(put<3>(put<3>(at, j), j - 0.75 * color), j - color);
}

// The id is the star's number and a high bit, so that it is as wide as Gaia's.
char* put_gaia_star(char* at, std::uint64_t number) {
  Draws draws(Draws::star, number);
  at = put_position(at, (std::uint64_t{1} << 62) + number, where_stars_are(draws));
  const double g = magnitude(draws), color = draws.between(0.4, 2.4);
  at = put<6>(put<6>(put<6>(at, g), g + 0.45 * color), g - 0.55 * color);
  at = put<6>(put<6>(at, draws.about_zero(6)), draws.about_zero(6));
  at = put<6>(at, std::abs(draws.about_zero(0.7)));
  return fmt::format_to(put<6>(at, 1 + draws.about_zero(0.1)), FMT_COMPILE(",2016.0"));
}

}  // namespace

int main(int argc, char** argv) {
  const std::string kind = argc > 1 ? argv[1] : "";
  const bool targets = kind == "targets";
  if (argc != (targets ? 4 : 3) ||
      (!targets && kind != "sky" && kind != "gaia" && kind != "field")) {
    std::fputs("usage: make_sky sky ROWS | gaia ROWS | field ROWS | targets ROWS STARS\n", stderr);
    return 2;
  }
  const std::uint64_t rows = std::stoull(argv[2]), stars = targets ? std::stoull(argv[3]) : 0;
  std::puts(targets          ? "id,ra,dec"
            : kind == "gaia" ? "source_id,ra,dec,phot_g_mean_mag,phot_bp_mean_mag,phot_rp_mean_mag,"
                               "pmra,pmdec,parallax,ruwe,ref_epoch"
                             : "id,ra,dec,j_m,h_m,k_m");
  std::string buffer(1 << 20, '\0');
  for (std::uint64_t number = 0; number < rows;) {
    char* at = buffer.data();
    for (; number < rows && at + 256 < buffer.data() + buffer.size(); ++number) {
      at = targets          ? put_position(at, number, target(number, stars))
           : kind == "gaia" ? put_gaia_star(at, number)
                            : put_star(at, number, kind == "field");
      *at++ = '\n';
    }
    if (std::fwrite(buffer.data(), static_cast<std::size_t>(at - buffer.data()), 1, stdout) != 1)
      return 1;
  }
  return 0;
}
