// Any bytes, as a request, get a reply that a client can read, and never one that blames the
// daemon.
#include <random>

#include "daemon/service/service.hpp"
#include "protocol/codec.hpp"
#include "store/ingest/writer/catalog_writer.hpp"
#include "tests/unit/scratch.hpp"

namespace starcat {
namespace {

// Half of the stars crowd round (10, 20), where the seeds point.
Table random_stars(const std::vector<ColumnInfo>& columns) {
  Table table;
  for (const ColumnInfo& column : columns) table.columns.emplace_back(column);
  std::mt19937 random(1);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  for (int star = 0; star < 600; ++star) {
    const bool is_crowded = star % 2 == 0;
    table.columns[0].add_integer(star);
    table.columns[1].add_real(is_crowded ? between(9.5, 10.5) : between(0, 360));
    table.columns[2].add_real(is_crowded ? between(19.5, 20.5) : between(-90, 90));
    table.columns[3].add_real(star % 13 == 0 ? std::nan("") : between(4, 16));
    table.columns[4].add_real(between(-500, 500));
    table.columns[5].add_real(between(-500, 500));
    table.columns[6].add_text(std::to_string(star % 7));
  }
  return table;
}

ServiceSettings make_store(const std::filesystem::path& directory) {
  const Tablespaces tablespaces{{default_tablespace, directory}};
  const Schema schema{.columns = {{"id", ColumnType::int64},
                                  {"ra"},
                                  {"dec"},
                                  {"mag"},
                                  {"pmra"},
                                  {"pmdec"},
                                  {"plate", ColumnType::text}},
                      .roles = {"id", "ra", "dec", "mag", "pmra", "pmdec"},
                      .epoch = JulianYear{2000},
                      .name_columns = {"plate"}};
  CatalogWriter writer({.tablespaces = tablespaces, .name = "stars", .partition_rows = 128},
                       schema);
  writer.add(random_stars(schema.columns));
  writer.publish();
  const protocol::Probe probe{.name = "guider", .field = {protocol::PatrolBox{{0, 900}, 600, 400}}};
  return {.tablespaces = tablespaces,
          .observatory = {{{.name = "oag", .probes = {probe}}}},
          .limits = {.reply_rows = 100, .sorted_rows = 400}};
}

void answer(protocol::Bytes bytes) {
  static const test::Scratch directory;
  static const Service service(make_store(directory.path()));

  const std::uint64_t id = protocol::request_id(bytes);
  protocol::Request request;
  if (!test::error_of([&] { request = protocol::decode_request(bytes); }).empty()) return;
  if (request.id != id) fail(ErrorCode::internal, "the id {} was read as {}", request.id, id);

  const Deadline deadline{Deadline::Clock::now() + std::chrono::seconds(1)};
  const protocol::Buffer encoded = protocol::encode(service.answer(request, {deadline}));
  const protocol::Reply reply = protocol::decode_reply(encoded.bytes());
  const auto* failure = std::get_if<protocol::Failure>(&reply.body);
  if (failure != nullptr &&
      (failure->code == ErrorCode::internal || failure->code == ErrorCode::damaged)) {
    throw Error(failure->code, failure->message);
  }
}

}  // namespace
}  // namespace starcat

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  starcat::answer(starcat::protocol::bytes_of(data, size));
  return 0;
}
