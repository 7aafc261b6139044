// A join looks in one circle at a time. If the circles are known beforehand, one cross-match can
// answer for them all. Answers are kept by circle, so a wrong forecast costs time and nothing else.
#pragma once

#include <deque>
#include <unordered_map>

#include "protocol/message.hpp"

namespace starcat::sql {

// Distinct circles, in the order in which they are likely to be wanted.
class ExpectedCircles {
 public:
  void add(const Cone& circle);
  std::optional<std::size_t> find(const Cone& circle) const;
  const std::vector<Cone>& all() const { return circles_; }

 private:
  using Key = std::array<double, 3>;
  struct Hash {
    std::size_t operator()(const Key& key) const;
  };

  std::vector<Cone> circles_;
  std::unordered_map<Key, std::size_t, Hash> places_;
};

// The stars of one catalogue in those circles, fetched a page at a time.
class CircleMatches {
 public:
  struct Rows {
    const Table* table = nullptr;
    std::size_t begin = 0, end = 0;
  };

  // `match` has all but its targets. The responder and the circles must outlive this.
  CircleMatches(protocol::Responder& responder, const ExpectedCircles& circles,
                protocol::Crossmatch match);

  // They last until the next call. Empty if the circle was not expected, or overfills a page.
  std::optional<Rows> find(const Cone& circle);

 private:
  bool is_matched(std::size_t place) const { return rows_[place].table != nullptr; }
  void match_from(std::size_t first);

  protocol::Responder& responder_;
  const ExpectedCircles& circles_;
  const protocol::Crossmatch match_;
  std::deque<Table> pages_;
  std::size_t cells_kept_ = 0;
  std::vector<Rows> rows_;  // for each circle; with no table until it is matched
  std::size_t batch_ = 16'384;
};

}  // namespace starcat::sql
