#include <cstring>

#include "protocol/wire.hpp"

namespace starcat::protocol {
namespace {

// The verifier accepts any value of an enum, any union tag, and a tag with no value.
template <typename Ours, typename Theirs>
Ours known(Theirs value, std::string_view field) {
  if (value > Theirs::MAX) {
    fail(ErrorCode::bad_request, "{} {} is unknown to starcat {}; is the sender newer?", field,
         static_cast<int>(value), STARCAT_VERSION);
  }
  return static_cast<Ours>(value);
}

// For lists whose first value means "something else".
template <typename Ours, typename Theirs>
Ours known_or_first(Theirs value) {
  return value > Theirs::MAX ? Ours{} : static_cast<Ours>(value);
}

template <typename T>
const T& present(const T* value, std::string_view field) {
  if (value == nullptr) fail(ErrorCode::bad_request, "the message has no {}", field);
  return *value;
}

template <typename T>
std::optional<T> maybe(flatbuffers::Optional<T> value) {
  return value.has_value() ? std::optional<T>(*value) : std::nullopt;
}
std::optional<JulianYear> maybe_epoch(flatbuffers::Optional<double> year) {
  return year.has_value() ? std::optional(JulianYear{*year}) : std::nullopt;
}
std::optional<Angle> maybe_angle(flatbuffers::Optional<double> degrees) {
  return degrees.has_value() ? std::optional(Angle::degrees(*degrees)) : std::nullopt;
}

Position center(const wire::Position* position) {
  return {present(position, "center").lon_deg(), position->lat_deg()};
}
Offset offset(const wire::Offset* at) {
  return at == nullptr ? Offset{} : Offset{at->x_arcsec(), at->y_arcsec()};
}

// One `read` for each table of the schema, over a verified message.
class Decoder {
 public:
  explicit Decoder(std::size_t message_bytes)
      : allowance_(4 * message_bytes + (std::size_t{4} << 20)) {}

  Request request(const wire::Request& in) {
    return {member<Request::Body, wire::Search, wire::Nearest, wire::Get, wire::Crossmatch,
                   wire::Guide, wire::AskStatus, wire::Reload, wire::AskLatest>(
                in.body_type(), in.body(), "request body"),
            in.id()};
  }

  Reply reply(const wire::Reply& in) {
    return {member<Reply::Body, wire::Failure, wire::Stars, wire::GuideStars, wire::Status,
                   wire::Event>(in.body_type(), in.body(), "reply body"),
            in.id()};
  }

 private:
  // Many offsets may lead to one long string, so a small message could unfold without bound.
  void charge(std::size_t bytes) {
    if (bytes > allowance_) {
      fail(ErrorCode::bad_request, "the message unfolds to many times its size; share less in it");
    }
    allowance_ -= bytes;
  }

  std::string read(const flatbuffers::String& text) {
    charge(text.size());
    return text.str();
  }

  // What is absent has its default value.
  template <typename T>
  auto read(const T* optional) {
    return optional == nullptr ? decltype(read(*optional)){} : read(*optional);
  }

  // The verifier does not check that a vector's elements are aligned, so they are copied as bytes.
  template <typename Container, typename T>
  Container array(const flatbuffers::Vector<T>* in) {
    if (in == nullptr || in->size() == 0) return {};
    const std::size_t bytes = in->size() * sizeof(typename Container::value_type);
    charge(bytes);
    Container values;
    values.resize(in->size());
    std::memcpy(values.data(), in->Data(), bytes);
    return values;
  }

  template <typename T>
  std::vector<T> array(const flatbuffers::Vector<T>* in) {
    return array<std::vector<T>, T>(in);
  }

  template <typename T>
  auto list(const flatbuffers::Vector<flatbuffers::Offset<T>>* in) {
    std::vector<decltype(read(*in->Get(0)))> items;
    if (in == nullptr) return items;
    charge(in->size() * sizeof(items.front()));
    items.reserve(in->size());
    for (const T* item : *in) items.push_back(read(*item));
    return items;
  }

  // `Members` are the union's tables, in order.
  template <typename Variant, typename... Members>
  Variant member(auto tag, const void* value, std::string_view field) {
    static_assert(sizeof...(Members) == std::variant_size_v<Variant>);
    constexpr std::array readers = {&Decoder::read_member<Variant, Members>...};
    const auto number = known<std::size_t>(tag, field);
    if (number == 0 || value == nullptr) {
      fail(ErrorCode::bad_request, "the message has no {}; set both it and its type", field);
    }
    return (this->*readers[number - 1])(value);
  }

  template <typename Variant, typename Member>
  Variant read_member(const void* value) {
    return read(*static_cast<const Member*>(value));
  }

  // Searches

  static Cone read(const wire::Cone& in) {
    return {center(in.center()), Angle::degrees(in.radius_deg()), Angle::degrees(in.inner_deg())};
  }

  static Rect read(const wire::Rect& in) {
    return {in.lon_from_deg(), in.lon_to_deg(), in.lat_from_deg(), in.lat_to_deg()};
  }

  static Box read(const wire::Box& in) {
    return {center(in.center()), Angle::degrees(in.width_deg()), Angle::degrees(in.height_deg()),
            Angle::degrees(in.position_angle_deg())};
  }

  static Ellipse read(const wire::Ellipse& in) {
    return {center(in.center()), Angle::degrees(in.semi_major_deg()),
            Angle::degrees(in.semi_minor_deg()), Angle::degrees(in.position_angle_deg())};
  }

  Polygon read(const wire::Polygon& in) { return {array<std::vector<Position>>(in.vertices())}; }

  View view(const wire::View* in) {
    return {read(present(in, "view").catalog()), in->generation(), maybe_epoch(in->epoch()),
            known<Frame>(in->frame(), "frame")};
  }

  Condition read(const wire::Condition& in) {
    return {read(in.column()), known<Comparison>(in.comparison(), "comparison"), read(in.value())};
  }

  Filter read(const wire::Filter& in) {
    return {maybe(in.brightest()), maybe(in.faintest()), read(in.band()), list(in.conditions())};
  }

  Columns read(const wire::Columns& in) { return {list(in.names()), in.all(), in.only()}; }

  Search read(const wire::Search& in) {
    return {.view = view(in.view()),
            .shape = member<Shape, wire::Cone, wire::Rect, wire::Box, wire::Ellipse, wire::Polygon>(
                in.shape_type(), in.shape(), "shape"),
            .filter = read(in.filter()),
            .columns = read(in.columns()),
            .order = known<Order>(in.order(), "order"),
            .limit = maybe(in.limit()),
            .count_only = in.count_only(),
            .page_rows = in.page_rows(),
            .cursor = in.cursor()};
  }

  Nearest read(const wire::Nearest& in) {
    return {.view = view(in.view()),
            .center = center(in.center()),
            .count = in.count(),
            .radius = Angle::degrees(in.radius_deg()),
            .filter = read(in.filter()),
            .columns = read(in.columns()),
            .order = known<Order>(in.order(), "order")};
  }

  Get read(const wire::Get& in) {
    return {view(in.view()), list(in.ids()), array(in.rows()), read(in.filter()),
            read(in.columns())};
  }

  Crossmatch read(const wire::Crossmatch& in) {
    return {.view = view(in.view()),
            .lon_deg = array(in.lon_deg()),
            .lat_deg = array(in.lat_deg()),
            .radius = Angle::degrees(in.radius_deg()),
            .radii_deg = array(in.radii_deg()),
            .find_all = in.find_all(),
            .keep_unmatched = in.keep_unmatched(),
            .filter = read(in.filter()),
            .columns = read(in.columns()),
            .cursor = in.cursor()};
  }

  Column read(const wire::Column& in) {
    ColumnInfo info{read(in.name()), known<ColumnType>(in.type(), "column type"), read(in.unit()),
                    read(in.ucd()), read(in.description())};
    if (is_real(info.type)) return {std::move(info), array(in.reals())};
    if (is_integer(info.type)) return {std::move(info), array(in.integers()), array(in.nulls())};
    return {std::move(info), array<std::string>(in.characters()), array(in.text_ends()),
            array(in.nulls())};
  }

  Table table(const flatbuffers::Vector<flatbuffers::Offset<wire::Column>>* in) {
    Table table{list(in)};
    for (const Column& column : table.columns) {
      if (column.size() == table.rows()) continue;
      fail(ErrorCode::bad_request, "column {} has {} rows where the first has {}", column.info.name,
           column.size(), table.rows());
    }
    return table;
  }

  Stars read(const wire::Stars& in) {
    return {.table = table(in.columns()),
            .count = in.count(),
            .generation = in.generation(),
            .next_cursor = in.next_cursor(),
            .truncated = in.truncated(),
            .epoch = maybe_epoch(in.epoch()),
            .notes = list(in.notes())};
  }

  // Guiding

  static PatrolArc read(const wire::PatrolArc& in) {
    return {offset(in.center()), in.radius_arcsec(), in.inner_arcsec(), in.from_deg(), in.to_deg()};
  }

  static PatrolBox read(const wire::PatrolBox& in) {
    return {offset(in.center()), in.width_arcsec(), in.height_arcsec(), in.angle_deg()};
  }

  PatrolPolygon read(const wire::PatrolPolygon& in) {
    return {array<std::vector<Offset>>(in.vertices())};
  }

  PatrolShape read(const wire::PatrolShape& in) {
    return member<PatrolShape, wire::PatrolArc, wire::PatrolBox, wire::PatrolPolygon>(
        in.outline_type(), in.outline(), "patrol outline");
  }

  static Glare read(const wire::Glare& in) { return {in.brighter_than(), in.radius_arcsec()}; }

  Isolation read(const wire::Isolation& in) {
    return {in.radius_arcsec(), in.delta_mag(), list(in.glare())};
  }

  Probe read(const wire::Probe& in) {
    return {.name = read(in.name()),
            .field = list(in.field()),
            .exclude = list(in.exclude()),
            .mirror_x = in.mirror_x(),
            .mirror_y = in.mirror_y(),
            .brightest = maybe(in.brightest()),
            .faintest = maybe(in.faintest()),
            .band = read(in.band()),
            .isolation = read(in.isolation()),
            .required = in.is_required()};
  }

  Instrument read(const wire::Instrument& in) {
    return {read(in.name()), list(in.probes()), in.min_separation_arcsec(), in.rotator_from_deg(),
            in.rotator_to_deg()};
  }

  static GuideCircle read(const wire::GuideCircle& in) {
    return {Angle::degrees(in.radius_deg()), Angle::degrees(in.inner_deg())};
  }

  std::string read(const wire::NamedInstrument& in) { return read(in.name()); }

  Guide read(const wire::Guide& in) {
    return {.view = view(in.view()),
            .center = center(in.center()),
            .field = member<decltype(Guide::field), wire::GuideCircle, wire::NamedInstrument,
                            wire::Instrument>(in.field_type(), in.field(), "guide field"),
            .filter = read(in.filter()),
            .isolation_radius = maybe_angle(in.isolation_radius_deg()),
            .isolation_delta_mag = maybe(in.isolation_delta_mag()),
            .extinction_mag = in.extinction_mag(),
            .any_quality = in.any_quality(),
            .exclude_ids = list(in.exclude_ids()),
            .rotation = known<Rotation>(in.rotation(), "rotation"),
            .position_angle = Angle::degrees(in.position_angle_deg()),
            .dithers = array<std::vector<Offset>>(in.dithers()),
            .drift = offset(in.drift()),
            .limit = in.limit(),
            .explain = in.explain(),
            .columns = read(in.columns())};
  }

  Rejections read(const wire::Rejections& in) {
    return {read(in.probe()), read(in.reason()), in.stars()};
  }

  ProbeReport read(const wire::ProbeReport& in) {
    return {read(in.name()),       in.is_required(), read(in.band()),
            in.band_is_estimate(), in.counted_all(), read(in.problem())};
  }

  GuideStars read(const wire::GuideStars& in) {
    return {.stars = read(in.stars()),
            .center = center(in.center()),
            .position_angle = Angle::degrees(in.position_angle_deg()),
            .problem = read(in.problem()),
            .probes = list(in.probes()),
            .rejections = list(in.rejections()),
            .rejected = table(in.rejected()),
            .instrument = in.instrument() ? std::optional(read(in.instrument())) : std::nullopt};
  }

  // The daemon

  static AskStatus read(const wire::AskStatus&) { return {}; }
  static Reload read(const wire::Reload&) { return {}; }
  AskLatest read(const wire::AskLatest& in) { return {read(in.source())}; }

  PartStatus read(const wire::PartStatus& in) {
    return {read(in.part()), read(in.tablespace()), read(in.path()), in.bytes(),
            read(in.residency())};
  }

  CatalogStatus read(const wire::CatalogStatus& in) {
    return {.name = read(in.name()),
            .problem = read(in.problem()),
            .generation = in.generation(),
            .rows = in.rows(),
            .epoch = maybe_epoch(in.epoch()),
            .preset = read(in.preset()),
            .columns = table(in.columns()).infos(),
            .estimates = table(in.estimates()).infos(),
            .parts = list(in.parts())};
  }

  PluginStatus read(const wire::PluginStatus& in) {
    return {read(in.name()), read(in.state()), read(in.detail())};
  }

  RequestStatus read(const wire::RequestStatus& in) {
    return {read(in.kind()), in.count(),  in.errors(), in.median_us(),
            in.p90_us(),     in.p99_us(), in.max_us()};
  }

  Status read(const wire::Status& in) {
    return {.version = read(in.version()),
            .catalogs = list(in.catalogs()),
            .instruments = list(in.instruments()),
            .uptime_s = in.uptime_s(),
            .resident_bytes = in.resident_bytes(),
            .heap_bytes = in.heap_bytes(),
            .publish_endpoint = read(in.publish_endpoint()),
            .reload_problem = read(in.reload_problem()),
            .plugins = list(in.plugins()),
            .requests = list(in.requests())};
  }

  Pointing read(const wire::Pointing& in) {
    return {.source = read(in.source()),
            .state = known_or_first<MountState>(in.state()),
            .center = center(in.center()),
            .is_target = in.is_target(),
            .position_angle = maybe_angle(in.position_angle_deg()),
            .pier_side = known_or_first<PierSide>(in.pier_side())};
  }

  Event read(const wire::Event& in) {
    return {.sequence = in.sequence(),
            .unix_time_s = in.unix_time_s(),
            .pointing = read(in.pointing()),
            .catalog = read(in.catalog()),
            .instrument = read(in.instrument()),
            .guide = in.guide() ? std::optional(read(in.guide())) : std::nullopt,
            .problem = read(in.problem())};
  }

  Failure read(const wire::Failure& in) {
    return {known_or_first<ErrorCode>(in.code()), read(in.message())};
  }

  std::size_t allowance_;
};

bool has_identifier(Bytes bytes, const char* identifier) {
  return bytes.size() >= sizeof(flatbuffers::uoffset_t) + flatbuffers::kFileIdentifierLength &&
         flatbuffers::BufferHasIdentifier(bytes.data(), identifier);
}

// A message that is safe to read. ZeroMQ delivers small ones at any alignment; those are copied.
template <typename Root>
class Verified {
 public:
  Verified(Bytes bytes, const char* identifier, std::string_view kind)
      : start_(reinterpret_cast<const std::uint8_t*>(bytes.data())) {
    if (!has_identifier(bytes, identifier) || bytes.size() >= FLATBUFFERS_MAX_BUFFER_SIZE) {
      fail(ErrorCode::bad_request,
           "these {} bytes are not a starcat {}, which is a FlatBuffer finished with the file "
           "identifier \"{}\"",
           bytes.size(), kind, identifier);
    }
    if (reinterpret_cast<std::uintptr_t>(start_) % alignof(double) != 0) {
      copy_.assign(start_, start_ + bytes.size());
      start_ = copy_.data();
    }
    // A table and the offset to it take 8 bytes, so more than this are shared ones seen again.
    const auto max_tables = static_cast<flatbuffers::uoffset_t>(bytes.size() / 4);
    flatbuffers::Verifier verifier(start_, bytes.size(), /*max_depth=*/64, max_tables);
    if (!verifier.VerifyBuffer<Root>(identifier)) {
      fail(ErrorCode::bad_request, "the {} is cut short or malformed; build it from starcat.fbs",
           kind);
    }
  }

  const Root& root() const { return *flatbuffers::GetRoot<Root>(start_); }

 private:
  const std::uint8_t* start_;
  std::vector<std::uint8_t> copy_;
};

// 0 if any of it lies outside the bytes.
template <typename T>
T scalar_at(Bytes bytes, std::int64_t position) {
  T value = 0;
  if (position >= 0 && position + std::int64_t{sizeof(T)} <= std::ssize(bytes)) {
    std::memcpy(&value, bytes.data() + position, sizeof(T));
  }
  return value;
}

}  // namespace

Request decode_request(Bytes bytes) {
  const Verified<wire::Request> message(bytes, request_identifier, "request");
  return Decoder(bytes.size()).request(message.root());
}

Reply decode_reply(Bytes bytes) {
  const Verified<wire::Reply> message(bytes, reply_identifier, "reply");
  return Decoder(bytes.size()).reply(message.root());
}

std::uint64_t request_id(Bytes bytes) noexcept {
  if (!has_identifier(bytes, request_identifier)) return 0;
  const std::int64_t table = scalar_at<flatbuffers::uoffset_t>(bytes, 0);
  const std::int64_t vtable = table - scalar_at<flatbuffers::soffset_t>(bytes, table);
  if (scalar_at<flatbuffers::voffset_t>(bytes, vtable) <= wire::Request::VT_ID) return 0;
  const auto field = scalar_at<flatbuffers::voffset_t>(bytes, vtable + wire::Request::VT_ID);
  return field == 0 ? 0 : scalar_at<std::uint64_t>(bytes, table + field);
}

}  // namespace starcat::protocol
