#include "clients/sql/common/nearest.hpp"

#include <algorithm>

#include "clients/sql/common/arguments.hpp"
#include "protocol/paging.hpp"

namespace starcat::sql {
namespace {

constexpr std::int64_t no_match = -1;

// Two columns, and the row of theirs that holds a position.
struct Sighting {
  std::span<const double> ra, dec;
  std::size_t row;
};

std::optional<Sighting> sight(const Table& table, Position position, std::size_t begin,
                              std::size_t end) {
  for (const Column& ra : table.columns) {
    for (std::size_t row = begin; row < std::min(end, ra.reals().size()); ++row) {
      if (ra.real(row) != position.lon_deg) continue;
      for (const Column& dec : table.columns) {
        if (&dec != &ra && is_real(dec.type()) && dec.real(row) == position.lat_deg) {
          return Sighting{ra.reals(), dec.reals(), row};
        }
      }
    }
  }
  return std::nullopt;
}

// Looks ever further on from `start`, and then before it.
std::optional<Sighting> sight(const TablesInView& tables, Position position, std::size_t start) {
  std::size_t rows = 0;
  for (const Table* table : tables) rows = std::max(rows, table->rows());
  for (const auto& [from, to] : {std::pair{start, rows}, std::pair{std::size_t{0}, start}}) {
    for (std::size_t begin = from, step = 16; begin < to; begin += step, step *= 4) {
      for (const Table* table : tables) {
        if (auto found = sight(*table, position, begin, std::min(begin + step, to))) return found;
      }
    }
  }
  return std::nullopt;
}

}  // namespace

NearestFunction::NearestFunction(std::shared_ptr<Snapshot> snapshot, const TablesInView& in_view,
                                 double radius_arcmin)
    : snapshot_(std::move(snapshot)),
      in_view_(in_view),
      single_{protocol::Nearest{.view = snapshot_->view,
                                .radius = search_radius(radius_arcmin),
                                .columns = {.names = {protocol::row_column}, .only = true}}} {}

std::optional<std::int64_t> NearestFunction::nearest(Position position) {
  const std::int64_t objid = match(position);
  return objid == no_match ? std::nullopt : std::optional(objid);
}

std::int64_t NearestFunction::match(Position position) {
  if (const auto objid = recall(position)) return *objid;
  if (!objids_.empty()) judge_batch();
  if (pause_ > 0) {
    --pause_;
  } else if (const auto sighting = sight(in_view_, position, next_row_)) {
    match_from(sighting->ra, sighting->dec, sighting->row);
    if (const auto objid = recall(position)) return *objid;
  } else {
    back_off();
  }
  return match_one(position);
}

std::optional<std::int64_t> NearestFunction::recall(Position position) {
  for (; place_ < objids_.size(); ++place_) {
    if (Position{batch_.lon_deg[place_], batch_.lat_deg[place_]} == position) {
      ++hits_;
      return objids_[place_];
    }
  }
  return std::nullopt;
}

// A batch has paid its way if one answer in 16 was wanted.
void NearestFunction::judge_batch() {
  if (hits_ > 1 && hits_ * 16 >= objids_.size()) {
    batch_rows_ = std::min(batch_rows_ * 4, greatest_batch);
    next_pause_ = 1;
  } else {
    batch_rows_ = least_batch;
    back_off();
  }
  objids_.clear();
}

void NearestFunction::back_off() {
  pause_ = next_pause_;
  next_pause_ *= 4;
}

void NearestFunction::match_from(std::span<const double> ra, std::span<const double> dec,
                                 std::size_t first) {
  const auto& single = std::get<protocol::Nearest>(single_.body);
  batch_ = {.view = single.view, .radius = single.radius, .columns = single.columns};
  next_row_ = std::min(first + batch_rows_, ra.size());
  for (std::size_t row = first; row < next_row_; ++row) {
    // A bad position must fail only if the statement comes to ask about it.
    if (!(std::abs(ra[row]) <= 360 && std::abs(dec[row]) <= 90)) continue;
    batch_.lon_deg.push_back(ra[row]);
    batch_.lat_deg.push_back(dec[row]);
  }
  if (batch_.lon_deg.empty()) return;
  const Table pairs = protocol::ask_all(*snapshot_, batch_).table;
  const auto targets = pairs.columns.at(0).integers(), matches = pairs.columns.at(1).integers();
  objids_.assign(batch_.lon_deg.size(), no_match);
  for (std::size_t i = 0; i < matches.size(); ++i) objids_.at(targets[i]) = matches[i];
  snapshot_->expected.assign(matches.begin(), matches.end());
  place_ = hits_ = 0;
}

// The request is kept from call to call, for making one costs as much as answering it.
std::int64_t NearestFunction::match_one(Position position) {
  std::get<protocol::Nearest>(single_.body).center = position;
  const protocol::Reply reply = snapshot_->respond(single_);
  if (const auto* failure = std::get_if<protocol::Failure>(&reply.body)) {
    throw Error(failure->code, failure->message);
  }
  const Table& stars = std::get<protocol::Stars>(reply.body).table;
  return stars.rows() == 0 ? no_match : stars.columns[0].integer(0);
}

}  // namespace starcat::sql
