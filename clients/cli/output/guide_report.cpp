#include "clients/cli/output/guide_report.hpp"

#include <fmt/format.h>

#include "clients/cli/output/tables.hpp"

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

Table plan_rows(const std::string& target, const protocol::GuideStars& answer) {
  Table rows;
  std::vector<std::string> problems;
  for (const protocol::ProbeReport& probe : answer.probes) {
    Table stars = stars_of(probe, answer.stars.table);
    if (stars.rows() == 0) append_by_name(stars, {{text_column("probe", {probe.name})}});
    append(rows, stars);
    problems.resize(rows.rows(), probe.problem);
  }
  rows.columns.insert(rows.columns.begin(),
                      text_column("target", std::vector(rows.rows(), target)));
  rows.columns.push_back(text_column("problem", problems));
  return rows;
}

}  // namespace starcat::cli
