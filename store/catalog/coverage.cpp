#include "store/catalog/coverage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

namespace starcat {
namespace {

std::string magnitudes_held(const Coverage& coverage) {
  return "magnitudes" + (coverage.brightest ? fmt::format(" from {}", *coverage.brightest) : "") +
         (coverage.faintest ? fmt::format(" to {}", *coverage.faintest) : "");
}

std::string declinations_held(const Coverage& coverage) {
  return fmt::format("declinations from {} to {}", coverage.south_deg, coverage.north_deg);
}

}  // namespace

bool Coverage::holds(double dec_deg, Angle radius) const {
  return std::max(dec_deg - radius.degrees(), -90.0) >= south_deg &&
         std::min(dec_deg + radius.degrees(), 90.0) <= north_deg;
}

Coverage intersection(const Coverage& one, const Coverage& other) {
  return {.brightest = std::max(one.brightest, other.brightest),
          .faintest = one.faintest && other.faintest ? std::min(one.faintest, other.faintest)
                                                     : std::max(one.faintest, other.faintest),
          .south_deg = std::max(one.south_deg, other.south_deg),
          .north_deg = std::min(one.north_deg, other.north_deg),
          .thinning = one.thinning.empty() ? other.thinning : one.thinning};
}

std::string to_string(const Coverage& coverage) {
  std::vector<std::string> limits;
  if (coverage.brightest || coverage.faintest) limits.push_back(magnitudes_held(coverage));
  if (!coverage.is_whole_sky()) limits.push_back(declinations_held(coverage));
  if (!coverage.thinning.empty()) limits.push_back(coverage.thinning);
  return fmt::format("{}", fmt::join(limits, ", "));
}

std::string sky_limit_note(std::string_view catalog, const Coverage& coverage) {
  return fmt::format("catalogue {} holds only {}, so stars may be missing here", catalog,
                     declinations_held(coverage));
}

std::string magnitude_limit_note(std::string_view catalog, const Coverage& coverage,
                                 std::optional<double> brightest, std::optional<double> faintest) {
  const bool too_bright = brightest && coverage.brightest && *brightest < *coverage.brightest;
  const bool too_faint = faintest && coverage.faintest && *faintest > *coverage.faintest;
  if (!too_bright && !too_faint) return {};
  return fmt::format("catalogue {} holds only {}, though {} was asked for", catalog,
                     magnitudes_held(coverage), too_faint ? *faintest : *brightest);
}

}  // namespace starcat
