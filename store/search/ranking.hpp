// Order::magnitude. Unlike the other orders it may have to see a whole region before it knows its
// first star, so one that pauses must be kept until it goes on.
#pragma once

#include "store/index/walks.hpp"
#include "store/search/search.hpp"

namespace starcat {

class Scan;

// Finds the `limit` brightest stars of a query, of those that follow the star `after`.
class Ranking {
 public:
  explicit Ranking(std::size_t limit, std::optional<Row> after = {})
      : limit_(std::min<std::uint64_t>(limit, max_rows)), after_(after) {}

  // Returns whether it is complete. If not, or if it throws, it may be called again with the same
  // catalogue and query, and goes on where it stopped.
  bool advance(const Catalog& catalog, const Query& query, bool may_pause = false);
  // Brightest first, once it is complete.
  std::vector<Row> rows() const;

  std::size_t limit() const { return limit_; }
  std::size_t bytes() const { return stars_.capacity() * sizeof(Star); }

 private:
  struct Star {
    double magnitude;  // infinite if it has none
    Row row;
    friend auto operator<=>(const Star&, const Star&) = default;
  };

  CodeRange plan_pass(const Catalog& catalog, const Query& query, const Scan& scan);
  void add(const Column& band, std::span<const Row> rows, Star first_unsent);
  std::vector<std::uint32_t> brightest() const;  // as indexes

  std::uint64_t limit_;
  std::optional<Row> after_;
  // Passes go over the region for one range of magnitudes after another, from bright to faint.
  int next_code_ = 0;
  std::uint64_t last_pass_stars_ = 0;
  std::optional<CodeRange> pass_;  // the one in hand
  Row next_row_ = 0;
  std::vector<Star> stars_;
  Star worst_{HUGE_VAL, no_row};  // that could still be wanted
};

}  // namespace starcat
