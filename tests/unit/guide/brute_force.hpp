// A guide-star selector that shares no geometry and no search with the real one. It tests every
// star at one angle, and tries every set.
#pragma once

#include <map>

#include "tests/unit/guide/brute_shapes.hpp"
#include "tests/unit/guide/sky.hpp"

namespace starcat::test {

struct KnownStar {
  TestStar star;  // its magnitudes are whole tenths
  int id = 0;
  Row row = 0;  // breaks ties
};

class BruteForce {
 public:
  struct Seen {
    KnownStar known;
    double east = 0, north = 0;
    double magnitude = 0;
    std::string flaw;     // one that comes before leaves_field
    std::string spoiled;  // one that comes after
    double brightness_class = 0;
    mutable double shadow = 0;  // at the angle that `suitable` was last given
  };
  // Required probes with no star, optional ones, then classes, shadows and magnitudes from the
  // worst.
  using Score = std::vector<double>;
  // For each probe, best first.
  using Lists = std::vector<std::vector<const Seen*>>;

  // The request holds its instrument and an epoch, and overrides none of the instrument's rules.
  // With no rotator, `turns` are how far the field has turned at even steps through the exposure.
  BruteForce(const std::vector<KnownStar>& stars, const protocol::Guide& request,
             std::vector<double> turns = {0, 0});

  const Seen& find(std::size_t probe, int id) const;
  protocol::Offset focal(const Seen& star, double angle) const;
  bool stays(std::size_t probe, const Seen& star, double angle) const;

  Lists suitable(double angle) const;
  // The same at every 0.1 degree of a range, but brightest first.
  std::vector<Lists> sweep(guide::AngleRange range) const;
  // The best set, and then backups.
  Lists hands(const Lists& suitable, std::size_t limit) const;
  Score score(const Lists& hands) const;
  std::map<std::string, std::uint64_t> rejections(std::size_t probe, const Lists& hands,
                                                  double angle, bool all) const;

 private:
  Verdict judge(const protocol::Probe& probe, const Seen& star, double angle) const;
  double shadow(const protocol::Probe& probe, const Seen& star, double angle) const;
  bool clashes(std::size_t probe, const Seen& star, const Lists& hands) const;
  void try_sets(const Lists& suitable, std::size_t probe, Lists& set, Lists& best) const;

  const protocol::Guide& request_;
  const protocol::Instrument& instrument_;
  std::vector<double> turns_;
  std::vector<protocol::Offset> pointings_;
  std::vector<std::vector<Seen>> seen_;  // for each probe, brightest first
};

}  // namespace starcat::test
