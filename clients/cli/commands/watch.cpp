#include <fmt/chrono.h>

#include <ostream>
#include <utility>

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/responder.hpp"
#include "clients/cli/output/messages.hpp"
#include "clients/cli/output/output.hpp"
#include "clients/cli/shared/json.hpp"
#include "store/sky/notation.hpp"

namespace starcat::cli {
namespace {

using protocol::Event;

constexpr auto silence_before_asking = std::chrono::seconds(1);
constexpr auto overtaking_time = std::chrono::milliseconds(200);

std::string headline(const Event& event) {
  const protocol::Pointing& pointing = event.pointing;
  std::string line = fmt::format("{:%FT%TZ} {} {}", fmt::gmtime(std::time_t(event.unix_time_s)),
                                 pointing.source, state_name(pointing.state));
  if (pointing.state != protocol::MountState::disconnected) {
    line += fmt::format(" {} {} {}", pointing.is_target ? "to" : "at",
                        format_hours(Angle::degrees(pointing.center.lon_deg)),
                        format_degrees(Angle::degrees(pointing.center.lat_deg)));
  }
  if (pointing.position_angle)
    line += fmt::format(" PA {:.1f}", pointing.position_angle->degrees());
  const std::string& problem = event.guide ? event.guide->problem : event.problem;
  return problem.empty() ? line : line + ": " + problem;
}

void show(const Event& event, Output& output) {
  if (output.options().format == "json") {
    output.stream() << to_json(event);
  } else {
    output.stream() << headline(event) << '\n';
    if (event.guide && event.guide->stars.table.rows() > 0) output.write(event.guide->stars.table);
    output.end_table();
  }
  output.flush();
}

// A daemon's events, from the latest on. A subscription says nothing when it misses one or loses
// its daemon, so in a silence the daemon is asked.
class EventStream {
 public:
  explicit EventStream(const protocol::ClientOptions& options)
      : client_(options), subscriber_(events_endpoint(client_), options.curve) {}

  Event next() {
    std::optional<Event> event;
    if (!last_) event = ask_latest();
    if (!event) event = hear(silence_before_asking);
    while (!event) {
      const std::optional<Event> latest = ask_latest();
      const bool is_news = latest && !is_old(*latest);
      // The answer may have overtaken earlier events, which are worth a short wait.
      event = hear(is_news ? overtaking_time : silence_before_asking);
      if (!event && is_news) event = latest;
    }
    if (last_ && event->sequence > last_->sequence + 1) {
      tell(fmt::format("missed {}", counted(event->sequence - last_->sequence - 1, "event")));
    }
    last_ = event;
    return *event;
  }

 private:
  // A daemon that restarts counts from 1 again.
  bool is_old(const Event& event) const {
    return last_ && event.sequence <= last_->sequence && event.unix_time_s <= last_->unix_time_s;
  }

  std::optional<Event> hear(std::chrono::milliseconds patience) {
    std::optional<Event> event = subscriber_.next(patience);
    while (event && is_old(*event)) event = subscriber_.next(patience);
    return event;
  }

  std::optional<Event> ask_latest() {
    try {
      protocol::Reply reply = client_.respond({protocol::AskLatest{}});
      if (std::exchange(lost_, false)) tell("the daemon is back");
      if (auto* event = std::get_if<Event>(&reply.body)) return std::move(*event);
    } catch (const Error& error) {
      if (!std::exchange(lost_, true)) tell(fmt::format("still watching, but {}", error.what()));
    }
    return std::nullopt;
  }

  protocol::Client client_;
  protocol::Subscriber subscriber_;
  std::optional<Event> last_;
  bool lost_ = false;
};

std::vector<std::string> formats() { return {"table", "json"}; }

Exit run_watch(const Arguments& arguments) {
  arguments.choice("--format", formats());
  const auto limit = arguments.count<std::uint64_t>("--limit");
  Output output(arguments, "guide");
  if (arguments.has("--latest")) {
    show(protocol::Client(client_options(arguments)).ask<Event>(protocol::AskLatest{}), output);
    return Exit::answered;
  }
  EventStream events(client_options(arguments));
  tell("watching; Ctrl-C ends it");
  for (std::uint64_t shown = 0; shown != limit; ++shown) show(events.next(), output);
  return Exit::answered;
}

}  // namespace

Command watch_command() {
  return {.name = "watch",
          .summary = "Show where the mount points, and its guide stars, as it moves",
          .details =
              "Shows the latest event of the daemon's mount plugins, then each new one. It "
              "carries on when the daemon restarts.",
          .groups = {{"Options",
                      {{"--latest", "", "show the latest event and stop; fail if there is none"},
                       {"--limit", "N", "stop after this many events"},
                       {"--format", "FORMAT", "json is one object a line", formats()},
                       sexagesimal_option()}},
                     daemon_options()},
          .examples = {{"Follow the telescope", "watch"},
                       {"The guide stars of this moment, for a script",
                        "watch --latest --format json"}},
          .run = run_watch};
}

}  // namespace starcat::cli
