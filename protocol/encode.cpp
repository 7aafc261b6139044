#include "protocol/wire.hpp"

namespace starcat::protocol {
namespace {

template <typename T>
using Written = flatbuffers::Offset<T>;

// Gives the builder memory that a Buffer can take over.
class BlockAllocator : public flatbuffers::Allocator {
 public:
  std::uint8_t* allocate(std::size_t size) override {
    return reinterpret_cast<std::uint8_t*>(new std::byte[size]);
  }
  void deallocate(std::uint8_t* block, std::size_t) override {
    delete[] reinterpret_cast<std::byte*>(block);
  }
};

// Generous sizes, so that the builder seldom has to grow and copy.
std::size_t room_for(const Stars& stars) {
  std::size_t bytes = 256;
  for (const Column& column : stars.table.columns) {
    bytes += 160 + column.info.description.size() + column.integers().size_bytes() +
             column.reals().size_bytes() + column.characters().size() +
             column.text_ends().size_bytes() + column.nulls().size();
  }
  return bytes;
}
std::size_t room_for(const Crossmatch& match) {
  return 1024 +
         sizeof(double) * (match.lon_deg.size() + match.lat_deg.size() + match.radii_deg.size());
}
std::size_t room_for(const GuideStars& guide) { return 1024 + room_for(guide.stars); }
std::size_t room_for(const auto&) { return 512; }

template <typename Enum>
Enum as(auto value) {
  return static_cast<Enum>(value);
}

template <typename T>
flatbuffers::Optional<T> maybe(std::optional<T> value) {
  return value ? flatbuffers::Optional<T>(*value) : flatbuffers::nullopt;
}
flatbuffers::Optional<double> maybe(std::optional<JulianYear> epoch) {
  return epoch ? flatbuffers::Optional<double>(epoch->value) : flatbuffers::nullopt;
}
flatbuffers::Optional<double> maybe(std::optional<Angle> angle) {
  return angle ? flatbuffers::Optional<double>(angle->degrees()) : flatbuffers::nullopt;
}

// The generated functions take a struct by its address, which may be that of the twin in our types.
const wire::Position* twin(const Position& at) {
  return reinterpret_cast<const wire::Position*>(&at);
}
const wire::Offset* twin(const Offset& at) { return reinterpret_cast<const wire::Offset*>(&at); }

// One `write` for each table of the schema. What is empty is left out.
class Encoder {
 public:
  explicit Encoder(std::size_t room) : out_(room, &allocator_) { out_.Align(sizeof(double)); }

  template <typename Variant>
  Written<void> member(const Variant& variant) {
    return std::visit([this](const auto& held) { return this->write_member(held); }, variant);
  }

  template <typename Tag>
  static Tag tag(const auto& variant) {
    return static_cast<Tag>(variant.index() + 1);
  }

  Buffer request(const Request::Body& body, std::uint64_t id) {
    out_.Finish(wire::CreateRequest(out_, id, tag<wire::RequestBody>(body), member(body)),
                request_identifier);
    return release();
  }

  Buffer reply(const Reply::Body& body, std::uint64_t id) {
    out_.Finish(wire::CreateReply(out_, id, tag<wire::ReplyBody>(body), member(body)),
                reply_identifier);
    return release();
  }

 private:
  Buffer release() {
    std::size_t size = 0, offset = 0;
    auto* block = reinterpret_cast<std::byte*>(out_.ReleaseRaw(size, offset));
    return {std::unique_ptr<std::byte[]>(block), {block + offset, size - offset}};
  }

  // The builder would abort at its limit. The margin is for the tables that follow.
  void check_room(std::size_t bytes) const {
    constexpr std::size_t most = FLATBUFFERS_MAX_BUFFER_SIZE - (std::size_t{16} << 20);
    if (out_.GetSize() + bytes > most) {
      fail(ErrorCode::too_large, "the message would exceed 2 GiB; ask for fewer rows or columns");
    }
  }

  Written<flatbuffers::String> write(const std::string& text) {
    check_room(text.size());
    return out_.CreateString(text);
  }

  Written<flatbuffers::String> text(const std::string& text) {
    return text.empty() ? 0 : write(text);
  }

  template <typename T>
  Written<flatbuffers::Vector<T>> array(std::span<const T> values) {
    check_room(values.size_bytes());
    return values.empty() ? 0 : out_.CreateVector(values.data(), values.size());
  }

  template <typename T>
  auto points(const std::vector<T>& values) {
    check_room(values.size() * sizeof(T));
    return values.empty() ? 0 : out_.CreateVectorOfStructs(twin(values.front()), values.size());
  }

  template <typename T>
  auto list(const std::vector<T>& items) {
    std::vector<decltype(write(items.front()))> written;
    written.reserve(items.size());
    for (const T& item : items) written.push_back(write(item));
    check_room(items.size() * sizeof(flatbuffers::uoffset_t));
    return items.empty() ? 0 : out_.CreateVector(written);
  }

  Written<void> write_member(const auto& held) { return write(held).Union(); }
  Written<void> write_member(const std::string& instrument) {
    return wire::CreateNamedInstrument(out_, text(instrument)).Union();
  }

  // Searches

  Written<wire::Cone> write(const Cone& cone) {
    return wire::CreateCone(out_, twin(cone.center), cone.radius.degrees(), cone.inner.degrees());
  }

  Written<wire::Rect> write(const Rect& rect) {
    return wire::CreateRect(out_, rect.lon_from_deg, rect.lon_to_deg, rect.lat_from_deg,
                            rect.lat_to_deg);
  }

  Written<wire::Box> write(const Box& box) {
    return wire::CreateBox(out_, twin(box.center), box.width.degrees(), box.height.degrees(),
                           box.position_angle.degrees());
  }

  Written<wire::Ellipse> write(const Ellipse& ellipse) {
    return wire::CreateEllipse(out_, twin(ellipse.center), ellipse.semi_major.degrees(),
                               ellipse.semi_minor.degrees(), ellipse.position_angle.degrees());
  }

  Written<wire::Polygon> write(const Polygon& polygon) {
    return wire::CreatePolygon(out_, points(polygon.vertices));
  }

  Written<wire::View> write(const View& view) {
    return wire::CreateView(out_, text(view.catalog), view.generation, maybe(view.epoch),
                            as<wire::Frame>(view.frame));
  }

  Written<wire::Condition> write(const Condition& condition) {
    return wire::CreateCondition(out_, text(condition.column),
                                 as<wire::Comparison>(condition.comparison), text(condition.value));
  }

  Written<wire::Filter> write(const Filter& filter) {
    if (!filter.brightest && !filter.faintest && filter.band.empty() && filter.conditions.empty()) {
      return 0;
    }
    return wire::CreateFilter(out_, maybe(filter.brightest), maybe(filter.faintest),
                              text(filter.band), list(filter.conditions));
  }

  Written<wire::Columns> write(const Columns& columns) {
    if (columns.names.empty() && !columns.all && !columns.only) return 0;
    return wire::CreateColumns(out_, list(columns.names), columns.all, columns.only);
  }

  Written<wire::Search> write(const Search& search) {
    return wire::CreateSearch(out_, write(search.view), tag<wire::Shape>(search.shape),
                              member(search.shape), write(search.filter), write(search.columns),
                              as<wire::Order>(search.order), maybe(search.limit), search.count_only,
                              search.page_rows, search.cursor);
  }

  Written<wire::Nearest> write(const Nearest& nearest) {
    return wire::CreateNearest(out_, write(nearest.view), twin(nearest.center), nearest.count,
                               nearest.radius.degrees(), write(nearest.filter),
                               write(nearest.columns), as<wire::Order>(nearest.order));
  }

  Written<wire::Get> write(const Get& get) {
    return wire::CreateGet(out_, write(get.view), list(get.ids), array<std::uint32_t>(get.rows),
                           write(get.filter), write(get.columns));
  }

  Written<wire::Crossmatch> write(const Crossmatch& match) {
    return wire::CreateCrossmatch(
        out_, write(match.view), array<double>(match.lon_deg), array<double>(match.lat_deg),
        match.radius.degrees(), array<double>(match.radii_deg), match.find_all,
        match.keep_unmatched, write(match.filter), write(match.columns), match.cursor);
  }

  Written<wire::Column> write(const ColumnInfo& info) {
    return wire::CreateColumn(out_, text(info.name), as<wire::ColumnType>(info.type),
                              text(info.unit), text(info.ucd), text(info.description));
  }

  Written<wire::Column> write(const Column& column) {
    const ColumnInfo& info = column.info;
    const auto* characters = reinterpret_cast<const std::uint8_t*>(column.characters().data());
    return wire::CreateColumn(out_, text(info.name), as<wire::ColumnType>(info.type),
                              text(info.unit), text(info.ucd), text(info.description),
                              array(column.integers()), array(column.reals()),
                              array(std::span(characters, column.characters().size())),
                              array(column.text_ends()), array(column.nulls()));
  }

  Written<wire::Stars> write(const Stars& stars) {
    return wire::CreateStars(out_, list(stars.table.columns), stars.count, stars.generation,
                             stars.next_cursor, stars.truncated, maybe(stars.epoch),
                             list(stars.notes));
  }

  // Guiding

  Written<wire::PatrolArc> write(const PatrolArc& arc) {
    return wire::CreatePatrolArc(out_, twin(arc.center), arc.radius_arcsec, arc.inner_arcsec,
                                 arc.from_deg, arc.to_deg);
  }

  Written<wire::PatrolBox> write(const PatrolBox& box) {
    return wire::CreatePatrolBox(out_, twin(box.center), box.width_arcsec, box.height_arcsec,
                                 box.angle_deg);
  }

  Written<wire::PatrolPolygon> write(const PatrolPolygon& polygon) {
    return wire::CreatePatrolPolygon(out_, points(polygon.vertices));
  }

  Written<wire::PatrolShape> write(const PatrolShape& shape) {
    return wire::CreatePatrolShape(out_, tag<wire::PatrolOutline>(shape), member(shape));
  }

  Written<wire::Glare> write(const Glare& glare) {
    return wire::CreateGlare(out_, glare.brighter_than, glare.radius_arcsec);
  }

  Written<wire::Isolation> write(const Isolation& isolation) {
    return wire::CreateIsolation(out_, isolation.radius_arcsec, isolation.delta_mag,
                                 list(isolation.glare));
  }

  Written<wire::Probe> write(const Probe& probe) {
    return wire::CreateProbe(out_, text(probe.name), list(probe.field), list(probe.exclude),
                             probe.mirror_x, probe.mirror_y, maybe(probe.brightest),
                             maybe(probe.faintest), text(probe.band), write(probe.isolation),
                             probe.required);
  }

  Written<wire::Instrument> write(const Instrument& instrument) {
    return wire::CreateInstrument(out_, text(instrument.name), list(instrument.probes),
                                  instrument.min_separation_arcsec, instrument.rotator_from_deg,
                                  instrument.rotator_to_deg);
  }

  Written<wire::GuideCircle> write(const GuideCircle& circle) {
    return wire::CreateGuideCircle(out_, circle.radius.degrees(), circle.inner.degrees());
  }

  Written<wire::Guide> write(const Guide& guide) {
    return wire::CreateGuide(
        out_, write(guide.view), twin(guide.center), tag<wire::GuideField>(guide.field),
        member(guide.field), write(guide.filter), maybe(guide.isolation_radius),
        maybe(guide.isolation_delta_mag), guide.extinction_mag, guide.any_quality,
        list(guide.exclude_ids), as<wire::Rotation>(guide.rotation), guide.position_angle.degrees(),
        points(guide.dithers), twin(guide.drift), guide.limit, guide.explain, write(guide.columns));
  }

  Written<wire::Rejections> write(const Rejections& rejections) {
    return wire::CreateRejections(out_, text(rejections.probe), text(rejections.reason),
                                  rejections.stars);
  }

  Written<wire::ProbeReport> write(const ProbeReport& probe) {
    return wire::CreateProbeReport(out_, text(probe.name), probe.required, text(probe.band),
                                   probe.band_is_estimate, probe.counted_all, text(probe.problem));
  }

  Written<wire::GuideStars> write(const GuideStars& guide) {
    return wire::CreateGuideStars(
        out_, write(guide.stars), twin(guide.center), guide.position_angle.degrees(),
        text(guide.problem), list(guide.probes), list(guide.rejections),
        list(guide.rejected.columns), guide.instrument ? write(*guide.instrument) : 0);
  }

  // The daemon

  Written<wire::AskStatus> write(const AskStatus&) { return wire::CreateAskStatus(out_); }
  Written<wire::Reload> write(const Reload&) { return wire::CreateReload(out_); }
  Written<wire::AskLatest> write(const AskLatest& ask) {
    return wire::CreateAskLatest(out_, text(ask.source));
  }

  Written<wire::PartStatus> write(const PartStatus& part) {
    return wire::CreatePartStatus(out_, text(part.part), text(part.tablespace), text(part.path),
                                  part.bytes, text(part.residency));
  }

  Written<wire::CatalogStatus> write(const CatalogStatus& catalog) {
    return wire::CreateCatalogStatus(out_, text(catalog.name), text(catalog.problem),
                                     catalog.generation, catalog.rows, maybe(catalog.epoch),
                                     text(catalog.preset), list(catalog.columns),
                                     list(catalog.estimates), list(catalog.parts));
  }

  Written<wire::PluginStatus> write(const PluginStatus& plugin) {
    return wire::CreatePluginStatus(out_, text(plugin.name), text(plugin.state),
                                    text(plugin.detail));
  }

  Written<wire::RequestStatus> write(const RequestStatus& kind) {
    return wire::CreateRequestStatus(out_, text(kind.kind), kind.count, kind.errors, kind.median_us,
                                     kind.p90_us, kind.p99_us, kind.max_us);
  }

  Written<wire::Status> write(const Status& status) {
    return wire::CreateStatus(
        out_, text(status.version), list(status.catalogs), list(status.instruments),
        status.uptime_s, status.resident_bytes, status.heap_bytes, text(status.publish_endpoint),
        text(status.reload_problem), list(status.plugins), list(status.requests));
  }

  Written<wire::Pointing> write(const Pointing& pointing) {
    return wire::CreatePointing(
        out_, text(pointing.source), as<wire::MountState>(pointing.state), twin(pointing.center),
        pointing.is_target, maybe(pointing.position_angle), as<wire::PierSide>(pointing.pier_side));
  }

  Written<wire::Event> write(const Event& event) {
    return wire::CreateEvent(out_, event.sequence, event.unix_time_s, write(event.pointing),
                             text(event.catalog), text(event.instrument),
                             event.guide ? write(*event.guide) : 0, text(event.problem));
  }

  Written<wire::Failure> write(const Failure& failure) {
    return wire::CreateFailure(out_, as<wire::ErrorCode>(failure.code), text(failure.message));
  }

  BlockAllocator allocator_;
  flatbuffers::FlatBufferBuilder out_;
};

Encoder encoder_for(const auto& body) {
  return Encoder(std::visit([](const auto& held) { return room_for(held); }, body));
}

}  // namespace

Buffer encode(const Request& request) { return encode(request.body, request.id); }

Buffer encode(const Request::Body& body, std::uint64_t id) {
  return encoder_for(body).request(body, id);
}

Buffer encode(const Reply& reply) { return encoder_for(reply.body).reply(reply.body, reply.id); }

}  // namespace starcat::protocol
