#include "clients/cli/shared/guide_report.hpp"

#include <fmt/format.h>

#include <utility>

#include "clients/cli/shared/counted.hpp"
#include "clients/cli/shared/tables.hpp"

namespace starcat::cli {
namespace {

Table stars_of(const protocol::ProbeReport& probe, const Table& stars) {
  const Column& probes = stars.at("probe");
  std::vector<std::uint32_t> rows;
  for (std::uint32_t row = 0; row < probes.size(); ++row) {
    if (probes.text(row) == probe.name) rows.push_back(row);
  }
  return take(stars, rows);
}

}  // namespace

std::vector<std::string> guide_remarks(const protocol::GuideStars& answer) {
  std::vector<std::string> remarks = answer.stars.notes;
  for (const protocol::ProbeReport& probe : answer.probes) {
    std::vector<std::string> counts;
    for (const protocol::Rejections& rejected : answer.rejections) {
      if (rejected.probe != probe.name) continue;
      counts.push_back(fmt::format("{} {}", rejected.stars, rejected.reason));
    }
    if (!counts.empty()) {
      remarks.push_back(fmt::format("{}: {} {}", probe.name,
                                    probe.counted_all ? "rejected" : "passed over",
                                    fmt::join(counts, ", ")));
    }
    if (!probe.required && !probe.problem.empty()) {
      remarks.push_back(fmt::format("{} (optional): {}", probe.name, probe.problem));
    }
  }
  if (!answer.problem.empty()) remarks.push_back(answer.problem);
  return remarks;
}

void NightPlan::add(const std::string& target, const protocol::GuideStars& answer) {
  // Refused targets may have come first, and the columns keep an answer's order.
  if (answered_++ == 0) {
    const Table earlier = std::exchange(stars_, first_rows(answer.stars.table, 0));
    append_by_name(stars_, earlier);
    epoch_ = answer.stars.epoch;
  }
  if (epoch_ != answer.stars.epoch) epoch_.reset();
  for (const protocol::ProbeReport& probe : answer.probes) {
    const Table stars = stars_of(probe, answer.stars.table);
    append_by_name(stars_, stars.rows() > 0 ? stars : Table{{text_column("probe", {probe.name})}});
    problems_.resize(stars_.rows(), probe.problem);
  }
  targets_.resize(stars_.rows(), target);
  for (const std::string& note : answer.stars.notes) targets_by_note_[note].push_back(target);
  unguided_ += answer.problem.empty() ? 0 : 1;
}

void NightPlan::add_refused(const std::string& target, const std::string& why) {
  append_by_name(stars_, {{text_column("probe", {""})}});
  targets_.push_back(target);
  problems_.push_back(why);
  ++refused_;
  ++unguided_;
}

Table NightPlan::table() const {
  Table rows = stars_;
  rows.columns.insert(rows.columns.begin(), text_column("target", targets_));
  rows.columns.push_back(text_column("problem", problems_));
  return rows;
}

std::vector<std::string> NightPlan::remarks() const {
  constexpr std::size_t most_named = 5;
  std::vector<std::string> remarks;
  for (const auto& [note, targets] : targets_by_note_) {
    const auto named = std::span(targets).first(std::min(targets.size(), most_named));
    const std::size_t others = targets.size() - named.size();
    remarks.push_back(targets.size() == answered_ + refused_
                          ? note
                          : fmt::format("{}{}: {}", fmt::join(named, ", "),
                                        others == 0 ? "" : fmt::format(" and {} more", others),
                                        note));
  }
  if (unguided_ > 0) {
    remarks.push_back(fmt::format("no guide star for {} of {}; the problem column says why",
                                  unguided_, counted(answered_ + refused_, "target")));
  }
  return remarks;
}

NightPlan plan_targets(protocol::Responder& responder, const Schedule& schedule,
                       const protocol::Guide& common,
                       const std::function<void(std::size_t done)>& progress) {
  const std::vector<std::string>& names = schedule.names();
  NightPlan plan;
  std::vector<Error> refusals;
  for (std::size_t target = 0; target < names.size(); ++target) {
    if (progress) progress(target);
    try {
      plan.add(names[target],
               responder.ask<protocol::GuideStars>(schedule.request_for(target, common)));
    } catch (const Error& error) {
      if (error.code() != ErrorCode::bad_request) throw;
      plan.add_refused(names[target], refusals.emplace_back(error).what());
    }
  }
  if (!names.empty() && refusals.size() == names.size()) throw Error(refusals.front());
  if (names.empty()) plan.add("", responder.ask<protocol::GuideStars>(common));
  return plan;
}

}  // namespace starcat::cli
