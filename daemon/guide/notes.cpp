#include "daemon/guide/notes.hpp"

#include <cmath>
#include <numeric>

#include "daemon/guide/observing/sky_notes.hpp"

namespace starcat::guide {
namespace {

// Keck's rotators guide badly past this.
constexpr double fast_turn_deg_per_min = 2;
// An epoch this near is a client's way to say "now", as it does once for a whole list.
constexpr double present_span_years = 1.0 / 365 / 24;

class Notes {
 public:
  explicit Notes(std::vector<std::string> first) : sentences_(std::move(first)) {}

  template <typename... Args>
  void add(fmt::format_string<Args...> format, Args&&... args) {
    std::string text = fmt::format(format, std::forward<Args>(args)...);
    if (std::ranges::count(sentences_, text) == 0) sentences_.push_back(std::move(text));
  }
  std::vector<std::string> take() && { return std::move(sentences_); }

 private:
  std::vector<std::string> sentences_;
};

void note_time(const Scene& scene, Notes& notes) {
  const protocol::Guide& request = scene.request;
  const std::optional<JulianYear>& epoch = request.view.epoch;
  if (scene.exposure.has_site() && !request.unix_time_s && epoch &&
      std::abs(epoch->value - current_epoch().value) > present_span_years) {
    notes.add("the epoch moves only the stars; with no time, the sky is turned as it is now");
  }
  if (request.duration_s > 0 && !scene.exposure.has_site()) {
    notes.add("the duration changes nothing without a site");
  }
}

void note_rotation(const Scene& scene, const Selection& selection, Notes& notes) {
  const std::optional<protocol::Mounting>& mount = scene.instrument.mount;
  if (!mount) return;
  const std::vector<Exposure::Moment>& moments = scene.exposure.moments();
  const auto turned = [&](std::size_t from, std::size_t to) {
    return protocol::mount_angle_deg(*mount, moments[to].aspect) -
           protocol::mount_angle_deg(*mount, moments[from].aspect);
  };
  if (!scene.rotator.field_rotation().empty()) {
    notes.add("with no rotator, the position angle goes from {:.2f}° to {:.2f}° in the exposure",
              selection.position_angle_deg,
              wrapped(selection.position_angle_deg + turned(0, moments.size() - 1)));
  } else if (scene.rotator.is_absent()) {
    notes.add("with no rotator, the mount sets the position angle{}",
              mount->type == protocol::MountType::altaz
                  ? ", and it turns; give a duration for stars that stay in the field"
                  : "");
  }
  double fastest = 0;
  for (std::size_t i = 1; i < moments.size(); ++i) {
    const double minutes =
        (moments[i].fraction - moments[i - 1].fraction) * scene.exposure.duration_s() / 60;
    fastest = std::max(fastest, std::abs(turned(i - 1, i)) / minutes);
  }
  if (fastest > fast_turn_deg_per_min) {
    notes.add("so near the zenith, the field turns at up to {:.1f}° a minute", fastest);
  }
}

void note_probe(const Scene& scene, std::size_t probe, const Candidates& list,
                const ProbeSelection& result, Notes& notes) {
  const protocol::ProbeReport& report = result.report;
  for (const ColumnId band : result.bands) {
    if (!scene.catalog.is_estimate(band)) continue;
    notes.add("{} is estimated from the star's colour, not measured",
              scene.catalog.info(band).name);
  }
  for (const std::string& band : list.rules().bands().missing()) {
    notes.add("catalogue {} has no band {}, so it was passed over", scene.catalog.name(), band);
  }
  const bool tried_all = scene.request.explain || result.stars.empty();
  if (list.is_cut() || (tried_all && !report.counted_all)) {
    notes.add("only the brightest {} stars about the field of probe {} were examined",
              max_examined_stars, report.name);
  }
  if (scene.request.explain &&
      std::reduce(result.counts.begin(), result.counts.end()) > result.rejected.size()) {
    notes.add("only the brightest {} rejected stars of probe {} are listed", max_explained_stars,
              report.name);
  }
  const std::optional<ArmShadow>& arm = scene.probes[probe].arm;
  for (const ChosenStar& star : result.stars) {
    if (!arm || arm->reaches(star.focal - scene.pointings.front())) continue;
    notes.add("probe {} has a star in its field that its arm's links cannot span; check both",
              report.name);
  }
}

// Whether the stars that the catalogue leaves out could spoil these. Its limit is in `mag`.
void note_isolation(const Scene& scene, const protocol::Isolation& isolation,
                    const ProbeSelection& result, Notes& notes) {
  const Catalog& catalog = scene.catalog;
  const Coverage& coverage = catalog.schema().coverage;
  if (result.stars.empty() || (isolation.radius_arcsec == 0 && isolation.glare.empty())) return;
  if (!coverage.thinning.empty() || coverage.brightest) {
    return notes.add("catalogue {} cannot prove a star isolated, as it holds only some: {}",
                     catalog.name(), to_string(coverage));
  }
  if (!coverage.faintest) return;
  double spoiling = -HUGE_VAL;  // the faintest that a neighbour could be, and still count
  for (const ChosenStar& star : result.stars) {
    spoiling = std::max(spoiling, catalog.magnitude(star.hit.row) + isolation.delta_mag);
  }
  const auto reaches_past = [&](const protocol::Glare& glare) {
    return glare.brighter_than > *coverage.faintest;
  };
  if (spoiling > *coverage.faintest &&
      (isolation.radius_arcsec > 0 || std::ranges::any_of(isolation.glare, reaches_past))) {
    notes.add(
        "catalogue {} ends at magnitude {}, so it cannot prove a star fainter than {:g} isolated",
        catalog.name(), *coverage.faintest, *coverage.faintest - isolation.delta_mag);
  }
}

void note_coverage(const Scene& scene, const protocol::Probe& probe, const ProbeSelection& result,
                   Notes& notes) {
  const Coverage& coverage = scene.catalog.schema().coverage;
  if (!coverage.is_cut() && coverage.thinning.empty()) return;
  const std::string& name = scene.catalog.name();
  if (!coverage.holds(scene.center.lat_deg, scene.reach))
    notes.add("{}", sky_limit_note(name, coverage));
  note_isolation(scene, probe.isolation, result, notes);
  const bool takes_fainter =
      coverage.faintest &&
      (!probe.band.empty() || probe.faintest.value_or(HUGE_VAL) > *coverage.faintest);
  if (result.stars.empty() && (takes_fainter || coverage.brightest || !coverage.thinning.empty())) {
    notes.add("a fuller catalogue may have a star, as {} holds only some: {}", name,
              to_string(coverage));
  }
}

}  // namespace

std::vector<std::string> notes_on(const Scene& scene, const Assignment& assignment,
                                  const Selection& selection) {
  Notes notes(sky_notes(scene.exposure, scene.moon, scene.plane.z_axis, scene.reach));
  note_time(scene, notes);
  note_rotation(scene, selection, notes);
  for (std::size_t probe = 0; probe < selection.probes.size(); ++probe) {
    note_probe(scene, probe, assignment.lists[probe], selection.probes[probe], notes);
    note_coverage(scene, scene.instrument.probes[probe], selection.probes[probe], notes);
  }
  if (!assignment.is_proven_best) {
    notes.add("the probes compete for too many stars to try every set; a better one may exist");
  }
  for (const std::string& id : scene.request.exclude_ids) {
    if (scene.catalog.find_id(id).empty()) notes.add("no star has the excluded id {}", id);
  }
  return std::move(notes).take();
}

}  // namespace starcat::guide
