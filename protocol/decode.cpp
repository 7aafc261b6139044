#include <cstring>

#include "protocol/wire.hpp"

namespace starcat::protocol {
namespace {

template <typename T>
using Tables = flatbuffers::Vector<flatbuffers::Offset<T>>;

template <typename T, typename... Options>
concept OneOf = (std::is_same_v<T, Options> || ...);

// `get` fills a member from a field of a verified message. What is absent keeps its default, but a
// position or a view has none that is safe.
class Decoder {
 public:
  explicit Decoder(std::size_t message_bytes)
      : allowance_(4 * message_bytes + (std::size_t{4} << 20)) {}

  template <typename Message>
  Message message(const auto& in) {
    Message message{.id = in.id()};
    member(in.body_type(), in.body(), message.body);
    return message;
  }

  // The verifier accepts any value of an enum. In some lists the first means "something else".
  template <typename Ours, typename Theirs>
  static void enumerator(Theirs value, Ours& out, std::string_view name) {
    if (value > Theirs::MAX && !OneOf<Ours, ErrorCode, MountState, PierSide>) {
      fail(ErrorCode::bad_request, "{} {} is unknown to starcat {}; is the sender newer?", name,
           static_cast<int>(value), STARCAT_VERSION);
    }
    out = value > Theirs::MAX ? Ours{} : static_cast<Ours>(value);
  }

  // It also accepts any union tag, and a tag with no value.
  template <typename Tag, typename Variant>
  void member(Tag tag, const void* value, Variant& out) {
    using Union = Members<Tag>;
    constexpr std::size_t members = std::variant_size_v<Variant>;
    static_assert(members == std::tuple_size_v<typename Union::Tables>);
    std::size_t number = 0;
    enumerator(tag, number, Union::name);
    if (number == 0 || value == nullptr) {
      fail(ErrorCode::bad_request, "the message has no {}; set both it and its type", Union::name);
    }
    [&]<std::size_t... index>(std::index_sequence<index...>) {
      ((index + 1 == number ? read_member<Union, index>(value, out) : void()), ...);
    }(std::make_index_sequence<members>());
  }

  template <typename Theirs, typename Ours>
  void get(const Theirs* in, Ours& out, std::string_view field) {
    if (in != nullptr) return read(*in, out);
    if (OneOf<Ours, Position, View>) fail(ErrorCode::bad_request, "the message has no {}", field);
  }

  template <typename Theirs, typename Ours>
  void get(flatbuffers::Optional<Theirs> in, std::optional<Ours>& out, std::string_view field) {
    if (in.has_value()) get(*in, out.emplace(), field);
  }

  template <typename Number>
    requires std::is_arithmetic_v<Number>
  static void get(Number in, Number& out, std::string_view) {
    out = in;
  }
  static void get(double in, Angle& out, std::string_view) { out = Angle::degrees(in); }
  static void get(double in, JulianYear& out, std::string_view) { out = {in}; }

 private:
  // Many offsets may lead to one long string, so a small message could unfold without bound.
  void charge(std::size_t bytes) {
    if (bytes > allowance_) {
      fail(ErrorCode::bad_request, "the message unfolds to many times its size; share less in it");
    }
    allowance_ -= bytes;
  }

  template <typename Union, std::size_t index>
  void read_member(const void* value, auto& variant) {
    using Member = std::tuple_element_t<index, typename Union::Tables>;
    read(*static_cast<const Member*>(value), variant.template emplace<index>());
  }

  template <Mirror Ours>
  void read(const typename Fields<Ours>::Table& in, Ours& out) {
    Fields<Ours>::read(*this, in, out);
  }

  template <typename Theirs, typename Ours>
  void read(const Theirs& in, std::optional<Ours>& out) {
    read(in, out.emplace());
  }

  static void read(const wire::Position& in, Position& out) { out = {in.lon_deg(), in.lat_deg()}; }
  static void read(const wire::Offset& in, Offset& out) { out = {in.x_arcsec(), in.y_arcsec()}; }

  void read(const flatbuffers::String& in, std::string& out) {
    charge(in.size());
    out.assign(in.data(), in.size());
  }

  // The verifier does not check that a vector's elements are aligned, so they are copied as bytes.
  template <typename Theirs, typename Container>
  void read(const flatbuffers::Vector<Theirs>& in, Container& out) {
    using Element = std::remove_pointer_t<Theirs>;
    static_assert(sizeof(Element) == sizeof(typename Container::value_type));
    charge(in.size() * sizeof(Element));
    out.resize(in.size());
    if (!out.empty()) std::memcpy(out.data(), in.Data(), in.size() * sizeof(Element));
  }

  template <typename Theirs, typename Ours>
  void read(const Tables<Theirs>& in, std::vector<Ours>& out) {
    charge(in.size() * sizeof(Ours));
    out.reserve(in.size());
    for (const Theirs* item : in) read(*item, out.emplace_back());
  }

  template <typename Ours>
  Ours value_of(const auto* in) {
    Ours ours{};
    if (in != nullptr) read(*in, ours);
    return ours;
  }

  void read(const wire::NamedInstrument& in, std::string& out) { get(in.name(), out, "name"); }
  void read(const wire::PatrolShape& in, PatrolShape& out) {
    member(in.outline_type(), in.outline(), out);
  }

  void read(const wire::Column& in, ColumnInfo& out) {
    auto& [name, type, unit, ucd, description] = out;
    get(in.name(), name, "name");
    enumerator(in.type(), type, "column type");
    get(in.unit(), unit, "unit");
    get(in.ucd(), ucd, "ucd");
    get(in.description(), description, "description");
  }

  void read(const wire::Column& in, Column& out) {
    auto info = value_of<ColumnInfo>(&in);
    if (is_real(info.type)) {
      out = {std::move(info), value_of<std::vector<double>>(in.reals())};
      return;
    }
    auto nulls = value_of<std::vector<std::uint8_t>>(in.nulls());
    if (is_integer(info.type)) {
      out = {std::move(info), value_of<std::vector<std::int64_t>>(in.integers()), std::move(nulls)};
    } else {
      out = {std::move(info), value_of<std::string>(in.characters()),
             value_of<std::vector<std::uint32_t>>(in.text_ends()), std::move(nulls)};
    }
  }

  void read(const Tables<wire::Column>& in, Table& out) {
    read(in, out.columns);
    for (const Column& column : out.columns) {
      if (column.size() == out.rows()) continue;
      fail(ErrorCode::bad_request, "column {} has {} rows where the first has {}", column.info.name,
           column.size(), out.rows());
    }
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
  auto request = Decoder(bytes.size()).message<Request>(message.root());
  request.timeout_s = message.root().timeout_s();
  return request;
}

Reply decode_reply(Bytes bytes) {
  const Verified<wire::Reply> message(bytes, reply_identifier, "reply");
  return Decoder(bytes.size()).message<Reply>(message.root());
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
