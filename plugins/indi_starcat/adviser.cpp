#include "plugins/indi_starcat/adviser.hpp"

#include <algorithm>

namespace starcat::indi {
namespace {

constexpr std::chrono::milliseconds daemon_timeout(2000);

Advice failed(const std::exception& fault) {
  const auto* error = dynamic_cast<const Error*>(&fault);
  const bool is_silent = error != nullptr && error->code() == ErrorCode::timed_out;
  return withheld({is_silent ? "no answer from the daemon" : fault.what(), fault.what()});
}

Answer::Options catalogs_of(const protocol::Status& status, const Question& question) {
  Answer::Options options{.used = question.choices.catalog};
  for (const auto& catalog : status.catalogs) options.names.push_back(catalog.name);
  if (options.used.empty() && !options.names.empty()) options.used = options.names.front();
  return options;
}

Answer::Options instruments_of(const protocol::Status& status, const Question& question) {
  Answer::Options options{status.instruments, question.instrument};
  options.names.insert(options.names.end(), {no_instrument, guide_camera_instrument});
  if (options.used.empty()) {
    options.used = question.guider ? guide_camera_instrument : options.names.front();
  }
  return options;
}

// Empty for a plain circle.
std::optional<Guider> guider_of(const std::string& name, const protocol::Status& status,
                                const Question& question) {
  if (name == no_instrument) return {};
  if (name == guide_camera_instrument) {
    return question.guider.value_or(
        plugin::Obstacle{"name the guide camera in Options",
                         "the instrument is the guide camera, and none is named"});
  }
  if (auto instrument = plugin::find_instrument(status, name)) return std::move(*instrument);
  return plugin::Obstacle{"the daemon has no instrument " + name,
                          "the daemon has no instrument " + name + "; choose another"};
}

void own_up(const std::string& instrument, Advice& advice) {
  if (advice.best || !advice.stars.empty()) advice.summary += " (" + instrument + " assumed)";
  advice.detail = fmt::format(
      "no instrument has been chosen, so {} is assumed; choose one, or name "
      "the guide camera{}{}",
      instrument, advice.detail.empty() ? "" : ". Also ", advice.detail);
}

}  // namespace

protocol::Client& Adviser::daemon(const std::string& endpoints) {
  if (daemon_ && endpoints == endpoints_) return *daemon_;
  daemon_.reset();
  endpoints_ = endpoints;
  return daemon_.emplace(
      protocol::ClientOptions{protocol::split_endpoints(endpoints), daemon_timeout});
}

Answer Adviser::answer(const Question& question) {
  Answer answer;
  const auto withhold = [&](const Advice& why) {
    answer.mount = why;
    if (question.plan) answer.plan = why;
    return answer;
  };
  protocol::Status status;
  try {
    status = daemon(question.endpoints).ask<protocol::Status>(protocol::AskStatus{});
  } catch (const std::exception& error) {
    return withhold(failed(error));
  }
  Choices choices = question.choices;
  choices.catalog = answer.catalogs.emplace(catalogs_of(status, question)).used;
  const std::string name = answer.instruments.emplace(instruments_of(status, question)).used;
  if (choices.catalog.empty()) {
    return withhold(
        withheld({"the daemon has no catalogue", "the daemon has no catalogue; import one"}));
  }
  std::optional<protocol::Instrument> instrument;
  if (const std::optional<Guider> guider = guider_of(name, status, question)) {
    if (const auto* obstacle = std::get_if<plugin::Obstacle>(&*guider)) {
      return withhold(withheld(*obstacle));
    }
    instrument = std::get<protocol::Instrument>(*guider);
  }
  const bool is_assumed = question.instrument.empty() && !question.guider && instrument;
  const plugin::MountModel& model = answer.model.emplace(question.calibration, instrument, status);

  const auto advice_for = [&](const starcat_pointing& pointing) {
    try {
      Advice advice = advise(daemon(question.endpoints), model, pointing, choices);
      if (is_assumed) own_up(name, advice);
      return advice;
    } catch (const std::exception& error) {
      return failed(error);
    }
  };
  answer.mount = question.trouble ? withheld(*question.trouble) : advice_for(question.pointing);
  if (question.plan) answer.plan = advice_for(*question.plan);
  return answer;
}

}  // namespace starcat::indi
