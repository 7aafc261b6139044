#include <doctest/doctest.h>

#include "config/config.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat::test {
namespace {

Config config_from(std::string_view text) { return parse_config(text, "/site/starcat.yaml"); }

std::string config_error(std::string_view text) {
  return error_of([&] { config_from(text); });
}

TEST_CASE("a whole config is read, with paths from its own folder") {
  const Config config = config_from(R"(
listen: [ipc://run/starcat.sock, "tcp://localhost:8420"]
publish: ipc:///run/starcat/events.sock
socket_mode: 0666
tablespaces: {default: store, ssd: /mnt/ssd}
catalogs:
  twomass: {placement: {index: ssd}, residency: locked}
instruments: [instruments/oag.yaml]
plugins:
  - {name: mine, path: mine.so, site: {height: 12}, hosts: [a, b]}
workers: {bulk: 3, bulk_priority: normal}
limits: {request_seconds: 0.5, targets: 7}
)");
  CHECK(config.listen.at(0).address() == "ipc:///site/run/starcat.sock");
  CHECK(config.listen.at(1).address() == "tcp://127.0.0.1:8420");
  CHECK(config.publish->address() == "ipc:///run/starcat/events.sock");
  CHECK(config.socket_mode == std::filesystem::perms{0666});
  CHECK(config.tablespaces == Tablespaces{{"default", "/site/store"}, {"ssd", "/mnt/ssd"}});
  CHECK(config.catalogs.at("twomass").placement == Placement{{Part::index, "ssd"}});
  CHECK(config.catalogs.at("twomass").residency == Residency::locked);
  CHECK(config.instrument_files.at(0) == "/site/instruments/oag.yaml");
  CHECK(config.plugins.at(0).line == 10);
  CHECK(config.plugins.at(0).settings ==
        std::vector<PluginSetting>{
            {"path", "/site/mine.so"}, {"site.height", "12"}, {"hosts.0", "a"}, {"hosts.1", "b"}});
  CHECK(config.workers == WorkersConfig{.bulk = 3, .bulk_is_idle = false});
  CHECK(config.limits.request_time == std::chrono::milliseconds(500));
  CHECK(config.limits.targets == 7U);
}

TEST_CASE("each mistake is refused with its line and its fix") {
  const std::initializer_list<std::pair<std::string, const char*>> mistakes{
      {"tablespace: {default: /a}", "did you mean 'tablespaces'?"},
      {"tablespaces: [/a]", "expected keys and values"},
      {"tablespaces: {ssd: /a}", "one must be named 'default'"},
      {"catalogs: {a: {placement: {index: defualt}}}", "did you mean 'default'?"},
      {"catalogs: {a: {placement: {indx: default}}}", "did you mean 'index'?"},
      {"catalogs: {a: {residency: maped}}", "did you mean 'mapped'?"},
      {"catalogs: {../a: {}}", "../a"},
      {"listen: []", "at least one endpoint"},
      {"listen: [/run/a.sock]", "write ipc:///PATH"},
      {"listen: [tcp://127.0.0.1]", "needs a host and a port"},
      {"listen: ['tcp://127.0.0.1:70000']", "needs a host and a port"},
      {"listen: ['ipc://@abstract']", "names no file"},
      {"listen: [ipc:///a, ipc:///./a]", "used twice"},
      {"listen: [ipc:///" + std::string(107, 'a') + "]", "over 107 bytes"},
      {"insecure: maybe", "expected true or false"},
      {"socket_mode: 0990", "an octal mode"},
      {"curve: {key_file: a}", "no client is allowed"},
      {"curve: {key_file: a, client_keys: [dome.key]}", "a file goes in client_key_files"},
      {"plugins: [{host: a}]", "the key 'name' is missing"},
      {"workers: {bulk: many}", "a whole number from 1 to 256, but found 'many'"},
      {"limits: {request_seconds: 0}", "is not from 0.001"}};
  for (const auto& [text, fix] : mistakes) {
    const std::string error = config_error("# first line\n" + text);
    CAPTURE(error);
    CHECK(error.starts_with("/site/starcat.yaml:2: "));
    CHECK(mentions(error, fix));
  }
  CHECK(mentions(config_error(""), "the file is empty"));
}

TEST_CASE("tcp beyond loopback needs CURVE, or to be called insecure") {
  for (const char* key : {"listen", "publish"}) {
    for (const char* host : {"*", "0.0.0.0", "192.0.2.1", "[::]", "eth0", "127.0.0.1.example"}) {
      const std::string line = fmt::format("{}: 'tcp://{}:8420'\n", key, host);
      CAPTURE(line);
      CHECK(mentions(config_error(line), "insecure: true"));
      CHECK(config_error(line + "insecure: true").empty());
      CHECK(config_error(line + "curve: {key_file: a, client_key_files: [b]}").empty());
    }
  }
  CHECK(config_error("listen: ['tcp://127.8.0.1:1', 'tcp://[::1]:1', 'tcp://lo:2']").empty());
}

TEST_CASE("two instruments may not share a name") {
  const Scratch scratch;
  const char* text = "name: oag\nprobes: [{name: a, field: [{box: {width: 6, height: 4}}]}]\n";
  const Config config{
      .instrument_files = {scratch.write("a.yaml", text), scratch.write("b.yaml", text)}};
  CHECK(mentions(error_of([&] { load_instruments(config); }), "b.yaml both describe"));
}

}  // namespace
}  // namespace starcat::test
