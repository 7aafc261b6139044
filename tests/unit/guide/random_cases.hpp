// Seeded skies, instruments and requests, and the check of an answer against brute force.
#pragma once

#include <random>

#include "tests/unit/guide/brute_force.hpp"

namespace starcat::test {

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  double real(double low, double high) { return low + (high - low) * (engine_() / 0x1p32); }
  int whole(int low, int high) { return static_cast<int>(std::floor(real(low, high + 1))); }
  bool chance(double probability) { return real(0, 1) < probability; }
  double magnitude(int low, int high) { return whole(low * 10, high * 10) / 10.0; }
  protocol::Offset offset(double most) { return {real(-most, most), real(-most, most)}; }
  Position near(Position center, double arcsec) {
    const protocol::Offset step = offset(arcsec);
    return offset_from(center, step.x_arcsec, step.y_arcsec);
  }

 private:
  std::mt19937 engine_;
};

struct Patch {
  Position center;
  int count = 0;
  std::vector<KnownStar> stars = {};
};

// Patches of stars far apart. The last is too dense for its stars to be counted unasked.
struct World {
  std::vector<Patch> patches{{{0, 90}, 60},      {{211, -90}, 60},  {{0, 0}, 60},
                             {{359.99, 61}, 60}, {{0.02, -35}, 25}, {{180, 20}, 10},
                             {{97, -72}, 100},   {{266, -29}, 500}};
  Sky sky{scatter()};

  World();
  std::vector<TestStar> scatter();
};

const World& world();

protocol::PatrolShape random_shape(Dice& dice, double size);
// Whether any point of a grid is in the field.
bool has_room(const protocol::Probe& probe, int step_arcsec);
// With the instrument in it. It has no mount and no arm.
protocol::Guide random_request(Dice& dice, const Patch& patch);
// Gives most probes an arm, and the instrument a science field.
void add_arms(Dice& dice, protocol::Guide& request);

std::map<std::string, std::uint64_t> counts_of(const guide::ProbeSelection& probe);
bool has_no_star(const BruteForce::Lists& hands);
// At the selection's own angle, which brute force takes on trust. Returns brute force's stars.
BruteForce::Lists check_stars(const guide::Selection& selection, const BruteForce& brute,
                              const protocol::Guide& request);

}  // namespace starcat::test
