#include "tests/unit/catalog/test_sky.hpp"

namespace starcat::test {

Position Dice::near(Position center, Angle reach) {
  const double size = reach.radians();
  return to_position(TangentPlane(center).direction({between(-size, size), between(-size, size)}));
}

std::vector<Star> awkward_sky(std::size_t count, std::uint64_t seed) {
  Dice dice(seed);
  const std::vector<Position> knots{{0, 90},  {123, -90}, {0, 0},          {90, 0},
                                    {180, 0}, {0, -45},   dice.anywhere(), dice.anywhere()};
  std::vector<Star> stars;
  while (stars.size() < count) {
    Star star{dice.anywhere()};
    const Position knot = knots[dice.below(knots.size())];
    switch (dice.below(10)) {
      case 0: star.position = {std::floor(dice.between(0, 361)), 30}; break;
      case 1: star.position = {0, std::round(dice.between(-90, 90))}; break;
      case 2:
        star.position = stars.empty() ? knot : stars[dice.below(stars.size())].position;
        break;
      case 3:
      case 4:
      case 5: star.position = dice.near(knot, Angle::mas(dice.log_between(1, 1e7))); break;
      default: break;
    }
    if (!dice.one_in(20)) star.mag = std::round(2600 - dice.log_between(300, 3000)) / 100;
    if (!dice.one_in(4)) {
      const double speed = dice.one_in(100) ? 10'000 : 30;
      star.motion = {dice.between(-speed, speed), dice.between(-speed, speed)};
    }
    star.flag = static_cast<std::int64_t>(dice.below(4));
    stars.push_back(star);
  }
  return stars;
}

Schema star_schema() {
  return {.columns = star_table({}).infos(),
          .roles = {"id", "ra", "dec", "mag", "pmra", "pmdec"},
          .epoch = JulianYear{2000}};
}

Table star_table(std::span<const Star> stars) {
  Table table;
  table.columns.emplace_back(ColumnInfo{"id", ColumnType::int64});
  for (const char* name : {"ra", "dec", "mag", "pmra", "pmdec"})
    table.columns.emplace_back(ColumnInfo{name});
  table.columns.emplace_back(ColumnInfo{"flag", ColumnType::int16});
  for (const Star& star : stars) {
    table.columns[0].add_integer(&star - stars.data());
    table.columns[1].add_real(star.position.lon_deg);
    table.columns[2].add_real(star.position.lat_deg);
    table.columns[3].add_real(star.mag);
    table.columns[4].add_real(star.motion.ra_cosdec_mas_yr);
    table.columns[5].add_real(star.motion.dec_mas_yr);
    table.columns[6].add_integer(star.flag);
  }
  return table;
}

TestStore::TestStore(std::span<const Star> stars, std::uint32_t partition_rows) {
  // So little memory that even a small sky spills to disk, and crowded buckets are dealt again.
  CatalogWriter writer({tablespaces, "sky", {}, false, partition_rows, 64 << 10}, star_schema());
  writer.add(star_table(stars));
  writer.publish();
}

std::vector<std::int64_t> ids_of(const Catalog& catalog, std::span<const Row> rows) {
  const Column ids = catalog.read(catalog.column("id"), rows);
  return {ids.integers().begin(), ids.integers().end()};
}

}  // namespace starcat::test
