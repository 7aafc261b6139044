#include "store/search/ranking.hpp"

#include "store/search/radix_sort.hpp"
#include "store/search/scan.hpp"

namespace starcat {
namespace {

double rank_of(double magnitude) { return std::isnan(magnitude) ? HUGE_VAL : magnitude; }

// How many codes further to look for `wanted` stars, having `found`. A magnitude, which is ten
// codes, holds a little over twice the stars of the one before.
int codes_to_reach(std::uint64_t wanted, std::uint64_t found) {
  const double factor = 1.4 * static_cast<double>(wanted) / (static_cast<double>(found) + 0.5);
  return std::clamp(static_cast<int>(8.5 * std::log2(factor)), 1, 40);
}

}  // namespace

bool Ranking::advance(const Catalog& catalog, const Query& query, bool may_pause) {
  const Scan scan(catalog, query);
  const ColumnId band = band_column(catalog, query.filter);
  const bool is_indexed = is_indexed_band(catalog, band);
  Star first_unsent{-HUGE_VAL, 0};
  if (after_) {
    const double magnitude = catalog.read(band, {&*after_, 1}).number(0);
    first_unsent = {rank_of(magnitude), *after_ + 1};
    if (is_indexed) next_code_ = std::max<int>(next_code_, magnitude_code(magnitude));
  }
  const auto rank = [&](std::span<const Row> rows) {
    if (!rows.empty()) add(catalog.read(band, rows), rows, first_unsent);
    return true;
  };
  while (pass_ || (stars_.size() < limit_ && next_code_ <= no_magnitude)) {
    if (!pass_) pass_ = is_indexed ? plan_pass(catalog, query, scan) : CodeRange{};
    if (const auto end = scan.for_each_batch({query.region, *pass_, next_row_, may_pause}, rank)) {
      next_row_ = *end + 1;
      return false;
    }
    next_code_ = pass_->last + 1;
    next_row_ = 0;
    pass_.reset();
  }
  return true;
}

// The codes that hold enough stars but not many more, found from the index alone. It skips every
// subtree with nothing bright enough, and stops counting at too many, so a wrong guess is cheap.
CodeRange Ranking::plan_pass(const Catalog& catalog, const Query& query, const Scan& scan) {
  std::uint64_t wanted = limit_ - stars_.size();
  if (scan.has_conditions()) {
    // A pass over many stars unpacks nearly every block, so there should be few such passes.
    wanted = std::max(wanted, 16 * last_pass_stars_);
    if (wanted > 1 << 20) return {next_code_};
  }
  const std::uint64_t too_many = 2 * wanted + 96;
  const auto stars_up_to = [&](int code) {
    return scan.rough_count({query.region, {next_code_, code}}, too_many);
  };
  std::uint64_t found = stars_up_to(no_magnitude);
  if (!scan.has_conditions()) expect(std::min(found, wanted) * listing_work);
  if (found < too_many) return {next_code_};

  const CodeRange possible = scan.index_filter().possible;
  int few = std::max<int>({next_code_, possible.first, catalog.index().brightest()}) - 1;
  int many = possible.last;
  for (found = 0; many - few > 1;) {
    const int reach = few + codes_to_reach(wanted, found);
    const int guess = reach < many ? reach : (few + many) / 2;
    const std::uint64_t stars = stars_up_to(guess);
    if (stars >= wanted) {
      many = guess;
      if (stars < too_many) break;
    } else {
      few = guess;
      found = stars;
    }
  }
  last_pass_stars_ = wanted;
  return {next_code_, std::max(many, next_code_)};
}

void Ranking::add(const Column& band, std::span<const Row> rows, Star first_unsent) {
  spend(8 * rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Star star{rank_of(band.number(i)), rows[i]};
    if (star >= first_unsent && star < worst_) stars_.push_back(star);
  }
  next_row_ = rows.back() + 1;
  if (stars_.size() <= 2 * limit_ + 1024) return;
  std::vector<Star> kept;
  kept.reserve(stars_.size());
  for (const std::uint32_t index : brightest()) kept.push_back(stars_[index]);
  stars_ = std::move(kept);
  worst_ = stars_.back();
}

std::vector<std::uint32_t> Ranking::brightest() const {
  return first_in_order(
      stars_.size(), limit_, [this](std::size_t i) { return stars_[i].magnitude; },
      [this](std::size_t a, std::size_t b) { return stars_[a] < stars_[b]; });
}

std::vector<Row> Ranking::rows() const {
  std::vector<Row> rows = brightest();
  in_stretches(rows.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) rows[i] = stars_[rows[i]].row;
  });
  return rows;
}

}  // namespace starcat
