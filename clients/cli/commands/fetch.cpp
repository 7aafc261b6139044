#include "clients/fetch/fetch.hpp"

#include <iostream>

#include "clients/cli/commands/commands.hpp"
#include "clients/cli/options/importing.hpp"
#include "clients/cli/output/output_file.hpp"
#include "clients/fetch/sources/forecast.hpp"
#include "store/sky/local/time.hpp"

namespace starcat::cli {
namespace {

using fetch::Source;
using Lines = std::vector<std::pair<std::string, std::string>>;

constexpr unsigned most_connections = 8;

std::vector<Source> read_sources(const Arguments& arguments) {
  std::vector<std::filesystem::path> files;
  if (std::filesystem::exists(fetch::system_sources_file)) {
    files.emplace_back(fetch::system_sources_file);
  }
  for (const std::string& file : arguments.values("--sources")) files.emplace_back(file);
  return fetch::load_sources(files);
}

double parse_wait(const std::string& text) {
  const double seconds = parse_duration(text);
  if (seconds <= 0) fail(ErrorCode::bad_request, "it must be over 0");
  return seconds;
}

fetch::FetchOptions read_fetch_options(const Arguments& arguments, const Source& source) {
  fetch::FetchOptions options = {
      .url = fetch::checked_url(arguments.text("--url").value_or(source.url)),
      .cut = read_cut(arguments),
      .restart = arguments.has("--restart"),
      .checks_space = !arguments.has("--no-space-check"),
      .skip_bad = arguments.has("--skip-bad")};
  if (!arguments.has("--mag")) options.cut.faintest = source.faintest;
  fetch::CrewOptions& crew = options.crew;
  crew.link.proxy = arguments.text("--proxy").value_or("");
  crew.link.timeout_s = arguments.parsed("--timeout", parse_wait).value_or(crew.link.timeout_s);
  crew.patience_s = arguments.parsed("--patience", parse_duration).value_or(crew.patience_s);
  crew.connections = arguments.count<unsigned>("--connections").value_or(crew.connections);
  if (crew.connections == 0 || crew.connections > most_connections) {
    fail(ErrorCode::bad_request, "--connections: give from 1 to {}", most_connections);
  }
  return options;
}

// To two figures, since it is a forecast.
std::uint64_t roughly(std::uint64_t count) {
  std::uint64_t unit = 1;
  while (count / unit >= 100) unit *= 10;
  return (count + unit / 2) / unit * unit;
}

std::string describe_fetch(const Source& source, const fetch::FetchOptions& options) {
  const fetch::Forecast sizes = fetch::forecast(source, options.cut);
  const auto about = [](std::uint64_t bytes) {
    return bytes == 0 ? "an unknown amount" : "about " + format_bytes(bytes);
  };
  std::string stored = about(sizes.stored_bytes);
  if (sizes.stored_bytes > 0) {
    stored += fmt::format(" for {}, and {} more until it is done",
                          counted(roughly(sizes.rows), "row"), format_bytes(sizes.waiting_bytes));
  }
  Lines lines = {{source.name, source.title},
                 {"  from", fetch::public_url(options.url)},
                 {"  limits", to_string(options.cut)},
                 {"  download", about(sizes.download_bytes)},
                 {"  store", stored},
                 {"  credit", source.credit},
                 {"  terms", source.terms}};
  std::erase_if(lines,
                [&](const auto& line) { return line.second.empty() && line.first != source.name; });
  return labelled_lines(lines);
}

// A log that is left for days gets a line now and then, in place of a bar.
ImportReport fetch_with_progress(const Source& source, const Destination& destination,
                                 const fetch::FetchOptions& options, const ImportObserver& import,
                                 ProgressBar& bar) {
  bar.log_every(std::chrono::minutes(1));
  const auto on_download = [&bar](const fetch::CrewProgress& progress) {
    if (!progress.notes.empty()) bar.wipe();
    tell_each(progress.notes);
    const auto millionths = [](double weight) { return std::llround(std::max(weight, 0.0) * 1e6); };
    bar.show(progress.total > 0 ? "fetching" : "asking", millionths(progress.done),
             millionths(progress.total), format_bytes(progress.bytes));
  };
  try {
    return fetch::fetch_catalog(source, destination, options, {on_download, import});
  } catch (const Error& error) {
    const std::filesystem::path folder = fetch::staging_folder(destination);
    if (error.code() == ErrorCode::conflict || !std::filesystem::exists(folder)) throw;
    fail(error.code(), "{}\nWhat has come is kept in {}, and the same command goes on from there",
         error.what(), folder.string());
  }
}

Exit run_fetch(const Arguments& arguments) {
  const std::vector<Source> sources = read_sources(arguments);
  if (arguments.operands.empty()) {
    for (const Source& source : sources) {
      print((&source == sources.data() ? "" : "\n") +
            describe_fetch(source, read_fetch_options(arguments, source)));
    }
    return Exit::answered;
  }
  const Source& source = fetch::find_source(sources, arguments.operands.front());
  const fetch::FetchOptions options = read_fetch_options(arguments, source);
  if (arguments.has("--dry-run")) {
    print(describe_fetch(source, options));
    return Exit::answered;
  }
  make_catalog(arguments, arguments.text("--name").value_or(source.catalog),
               [&](const Destination& destination, const ImportObserver& import, ProgressBar& bar) {
                 std::cerr << describe_fetch(source, options);
                 return fetch_with_progress(source, destination, options, import, bar);
               });
  return Exit::answered;
}

}  // namespace

Command fetch_command() {
  const OptionGroup own = {
      "Options",
      {{"--name", "WORD", "what to call the catalogue, if not after its source"},
       replace_option(),
       {"--dry-run", "", "print what would be downloaded and stored, and contact nobody"},
       {"--restart", "", "discard an unfinished fetch of that name"},
       {"--no-space-check", "", "go ahead though the disk seems too small"},
       {"--skip-bad", "", "leave out rows that cannot be read, and count them"},
       {"--sources", "FILE",
        fmt::format("amend the sources, as {} does", fetch::system_sources_file)}}};
  const OptionGroup link = {
      "The link",
      {{"--url", "BASE", "a mirror's folder, or its TAP service"},
       {"--proxy", "URL", "in place of https_proxy and http_proxy"},
       {"--connections", "N", "how many at once (2)"},
       {"--timeout", "TIME", "how long a server may be silent (5min)"},
       {"--patience", "TIME", "how long to keep trying while getting no further (12h)"}}};
  return {
      .name = "fetch",
      .operands = {"[SOURCE]"},
      .summary = "Download a catalogue and import it",
      .details =
          "With no SOURCE, lists them with their sizes and terms of use. gaia ends at magnitude "
          "16 unless --mag says otherwise. Nothing is published until all has come and been "
          "checked. After any interruption, the same command goes on where it stopped.",
      .groups = {own, cut_options(), link, store_options()},
      .examples = {{"What there is", "fetch"},
                   {"Gaia to magnitude 16", "fetch gaia"},
                   {"Deeper, for a site at latitude 50", "fetch gaia --mag :18 --dec -25:90"},
                   {"Names such as M42", "fetch openngc --store sky"}},
      .run = run_fetch};
}

}  // namespace starcat::cli
