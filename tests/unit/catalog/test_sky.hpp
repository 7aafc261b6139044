// Seeded, awkward skies, and catalogues made of them.
#pragma once

#include <random>

#include "store/catalog/catalog.hpp"
#include "store/ingest/writer/catalog_writer.hpp"
#include "store/sky/motion.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  double log_between(double low, double high) {
    return std::exp(between(std::log(low), std::log(high)));
  }
  std::size_t below(std::size_t count) { return engine_() % count; }
  bool one_in(std::size_t count) { return below(count) == 0; }
  Position anywhere() { return {between(0, 360), std::asin(between(-1, 1)) / radians_per_degree}; }
  Position near(Position center, Angle reach);

 private:
  std::mt19937_64 engine_;
};

// A star's id is its place in the list.
struct Star {
  Position position;
  double mag = NAN;
  ProperMotion motion = {NAN, NAN};
  std::int64_t flag = 0;  // stored in the columns part
};

// Even stars, with knots from a milliarcsecond to degrees across at the poles, on RA 0, on the axes
// and elsewhere; a parallel and a meridian; duplicates; nulls; and a few very fast stars.
std::vector<Star> awkward_sky(std::size_t count, std::uint64_t seed);

// Columns id, ra, dec, mag, pmra, pmdec and flag, at epoch 2000.
Schema star_schema();
Table star_table(std::span<const Star> stars);

// A store that holds the stars as the catalogue "sky".
struct TestStore {
  explicit TestStore(std::span<const Star> stars, std::uint32_t partition_rows = 0);
  Catalog open(Residency residency = Residency::ram) const {
    return {tablespaces, "sky", residency};
  }

  Scratch scratch;
  Tablespaces tablespaces{{default_tablespace, scratch.path()}};
};

std::vector<std::int64_t> ids_of(const Catalog& catalog, std::span<const Row> rows);

}  // namespace starcat::test
