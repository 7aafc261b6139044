// Prints the benchmark's sky, its dense field or its targets as CSV.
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

}  // namespace

int main(int argc, char** argv) {
  const std::string kind = argc > 1 ? argv[1] : "";
  const bool targets = kind == "targets";
  if (argc != (targets ? 4 : 3) || (!targets && kind != "sky" && kind != "field")) {
    std::fputs("usage: make_sky sky ROWS | field ROWS | targets ROWS STARS\n", stderr);
    return 2;
  }
  const std::uint64_t rows = std::stoull(argv[2]), stars = targets ? std::stoull(argv[3]) : 0;
  std::puts(targets ? "id,ra,dec" : "id,ra,dec,j_m,h_m,k_m");
  std::string buffer(1 << 20, '\0');
  for (std::uint64_t number = 0; number < rows;) {
    char* at = buffer.data();
    for (; number < rows && at + 128 < buffer.data() + buffer.size(); ++number) {
      at = targets ? put_position(at, number, target(number, stars))
                   : put_star(at, number, kind == "field");
      *at++ = '\n';
    }
    if (std::fwrite(buffer.data(), static_cast<std::size_t>(at - buffer.data()), 1, stdout) != 1)
      return 1;
  }
  return 0;
}
