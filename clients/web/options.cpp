#include "clients/web/options.hpp"

#include <getopt.h>

#include <cmath>

namespace starcat::web {
namespace {

struct Flag {
  const char* name;
  std::string_view value, help;
  std::uint64_t Limits::*limit = nullptr;
  std::uint64_t most = 1'000'000;
};

constexpr Flag flags[] = {
    {"listen", "HOST:PORT", "where to serve (127.0.0.1:8422)"},
    {"allow-host", "NAME", "a name by which clients may know this host; repeatable"},
    {"connect", "ENDPOINT", "the daemon, at ipc://PATH or tcp://HOST:PORT; repeat it for replicas"},
    {"timeout", "SECONDS", "how long to wait for each of its replies (10)"},
    {"server-key", "KEYFILE", "the daemon's public CURVE key, or the file that holds it"},
    {"client-key", "FILE", "our own secret key file, from 'starcat keygen'"},
    {"max-rows", "N", "rows in an answer", &Limits::rows, 1'000'000'000},
    {"max-answer-mb", "N", "megabytes in an answer", &Limits::answer_mb},
    {"max-seconds", "N", "seconds for a query", &Limits::seconds},
    {"max-job-seconds", "N", "seconds for a job", &Limits::job_seconds},
    {"max-upload-mb", "N", "megabytes in a request", &Limits::upload_mb},
    {"max-jobs", "N", "jobs that are kept", &Limits::jobs},
    {"max-stored-mb", "N", "megabytes of their uploads and results", &Limits::stored_mb},
    {"max-queries", "N", "queries that run at once", &Limits::queries, 64},
    {"version", "", "print the version"},
    {"help", "", "print this"},
};

std::string help() {
  std::string text =
      "Usage: starcat-web [OPTION]...\n\n"
      "Serves the console of a starcat daemon, JSON, metrics, TAP, VizieR and WCSTools.\n\n";
  for (const Flag& flag : flags) {
    text += fmt::format("  --{:<22}{}{}\n", fmt::format("{} {}", flag.name, flag.value), flag.help,
                        flag.limit != nullptr ? fmt::format(" ({})", Limits().*flag.limit) : "");
  }
  return text;
}

// In order, under their full names.
std::vector<std::pair<const Flag*, std::string>> flags_given(int argc, char** argv) {
  std::vector<option> known;
  for (const Flag& flag : flags) {
    known.push_back({flag.name, flag.value.empty() ? no_argument : required_argument, nullptr, 0});
  }
  known.emplace_back();
  std::vector<std::pair<const Flag*, std::string>> given;
  for (int place = 0, letter = 0;
       (letter = getopt_long(argc, argv, ":h", known.data(), &place)) != -1;) {
    if (letter == ':') fail(ErrorCode::bad_request, "{} needs a value", argv[optind - 1]);
    if (letter == '?')
      fail(ErrorCode::bad_request, "there is no option {}; see --help", argv[optind - 1]);
    given.emplace_back(letter == 'h' ? std::end(flags) - 1 : &flags[place],
                       optarg != nullptr ? optarg : "");
  }
  if (optind < argc) fail(ErrorCode::bad_request, "unexpected argument '{}'", argv[optind]);
  return given;
}

std::uint64_t read_count(const Flag& flag, const std::string& text) {
  const double number = plugin::read_number(text).value_or(0);
  if (number >= 1 && number <= static_cast<double>(flag.most) && number == std::floor(number)) {
    return static_cast<std::uint64_t>(number);
  }
  fail(ErrorCode::bad_request, "--{} is a whole number from 1 to {}, not '{}'", flag.name,
       flag.most, text);
}

plugin::Address read_listen(const std::string& text) {
  if (auto address = plugin::read_address(text)) return *address;
  fail(ErrorCode::bad_request, "--listen is HOST:PORT, such as 127.0.0.1:8422, not '{}'", text);
}

}  // namespace

Options read_options(int argc, char** argv) {
  Options options = {.daemon = {.timeout = std::chrono::seconds(10)}};
  std::string endpoints, server_key, client_key;
  for (const auto& [flag, value] : flags_given(argc, argv)) {
    const std::string_view name = flag->name;
    if (flag->limit != nullptr) options.limits.*flag->limit = read_count(*flag, value);
    if (name == "listen") options.listen = read_listen(value);
    if (name == "allow-host") options.host_names.push_back(value);
    if (name == "connect") endpoints += (endpoints.empty() ? "" : ",") + value;
    if (name == "timeout") options.daemon.timeout = std::chrono::seconds(read_count(*flag, value));
    if (name == "server-key") server_key = value;
    if (name == "client-key") client_key = value;
    if (name == "version") return {.only_print = "starcat-web " STARCAT_VERSION "\n"};
    if (name == "help") return {.only_print = help()};
  }
  options.host_names.push_back(options.listen.host);
  if (!endpoints.empty()) options.daemon.endpoints = protocol::split_endpoints(endpoints);
  if (server_key.empty() != client_key.empty()) {
    fail(ErrorCode::bad_request, "--server-key and --client-key go together");
  }
  if (!server_key.empty()) {
    options.daemon.curve = {protocol::read_public_key(server_key),
                            protocol::read_key_pair(client_key)};
  }
  return options;
}

}  // namespace starcat::web
