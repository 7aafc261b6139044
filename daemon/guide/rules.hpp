// Whether a star is fit to guide on, wherever it lies.
#pragma once

#include <bitset>

#include "daemon/guide/bands.hpp"
#include "daemon/guide/scene.hpp"

namespace starcat::guide {

// Why a star in a probe's field is not given to it. Of several, the first is reported.
enum class Reason : std::uint8_t {
  moon,
  no_magnitude,
  too_bright,
  too_faint,
  excluded,
  filtered,
  quality,
  variable,
  keep_out,
  leaves_field,
  crowded,
  glare,
  taken,
  outranked,
};
inline constexpr std::size_t reason_count = static_cast<std::size_t>(Reason::outranked) + 1;

// The word that stands for it in an answer.
std::string_view reason_name(Reason reason);

// What can be told from a star's own row, and its place on the sky.
struct Merit {
  double magnitude = 0;               // in the probe's band
  std::size_t band = 0;               // which of the probe's that is
  int brightness_class = 0;           // from 0
  std::bitset<reason_count> flaws;    // by Reason, up to `keep_out`
  const Condition* failed = nullptr;  // the first, if it is `filtered` or of poor `quality`

  void add(Reason flaw) { flaws.set(static_cast<std::size_t>(flaw)); }
  bool has(Reason flaw) const { return flaws.test(static_cast<std::size_t>(flaw)); }
  std::optional<Reason> first_flaw() const;
};

// A neighbour that spoils a star.
struct Spoiler {
  Reason reason = Reason::crowded;  // or `glare`
  Hit hit;                          // its separation is from the star
  double magnitude = 0;
};

// What a star that varies does not satisfy, if the catalogue says which do.
std::optional<QualityRule> steadiness_rule(const Catalog& catalog);

class Rules {
 public:
  // Borrows both. Throws bad_request for a band or a condition that the catalogue cannot serve.
  Rules(const Scene& scene, const protocol::Probe& probe);

  const Bands& bands() const { return bands_; }
  // The magnitude limits after extinction.
  const Filter& limits() const { return limits_; }

  std::vector<Merit> merits(std::span<const Hit> hits) const;
  // The first in `order`, of all the catalogue's stars at the scene's epoch. A neighbour with no
  // magnitude is not known to be faint, so it spoils.
  std::optional<Spoiler> spoiler(const Hit& star, double magnitude,
                                 Order order = Order::none) const;

 private:
  struct Test {
    Condition condition;
    ColumnId column;
    Predicate predicate;
    bool null_passes;
    Reason flaw;
  };
  void add_test(const Condition& condition, bool null_passes, Reason flaw);
  void judge_magnitude(const Bands::Reading& reading, Merit& merit) const;
  void judge_place(Position position, Merit& merit) const;
  std::optional<Spoiler> neighbour(const Hit& star, double faintest, const Query& query,
                                   Order order, Reason reason) const;

  const Scene& scene_;
  const protocol::Probe& probe_;
  Bands bands_;
  Filter limits_;
  std::vector<double> classes_;  // after extinction
  PatrolField keep_out_;
  std::vector<Test> tests_;
  std::vector<Row> excluded_;  // ascending
};

}  // namespace starcat::guide
