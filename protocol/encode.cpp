#include "protocol/wire.hpp"
#include "store/work/budget.hpp"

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
std::size_t room_for(const Table& table) {
  std::size_t bytes = 256;
  for (const Column& column : table.columns) {
    bytes += 160 + column.info.description.size() + column.integers().size_bytes() +
             column.reals().size_bytes() + column.characters().size() +
             column.text_ends().size_bytes() + column.nulls().size();
  }
  return bytes;
}
std::size_t room_for(const Stars& stars) { return room_for(stars.table); }
std::size_t room_for(const Crossmatch& match) {
  return 1024 +
         sizeof(double) * (match.lon_deg.size() + match.lat_deg.size() + match.radii_deg.size());
}
std::size_t room_for(const GuideStars& guide) { return 1024 + room_for(guide.stars); }
std::size_t room_for(const auto&) { return 512; }

// The generated functions take a struct by its address, which may be that of the twin in our types.
const wire::Position* twin(const Position& at) {
  return reinterpret_cast<const wire::Position*>(&at);
}
const wire::Offset* twin(const Offset& at) { return reinterpret_cast<const wire::Offset*>(&at); }

// `put` turns a member into what the schema's field takes. What is empty is left out.
class Encoder {
 public:
  explicit Encoder(std::size_t room, Pieces pieces = {})
      : out_(room, &allocator_), pieces_(pieces) {
    out_.Align(sizeof(double));
  }

  Buffer request(const Request::Body& body, std::uint64_t id, double timeout_s) {
    out_.Finish(
        wire::CreateRequest(out_, id, tag<wire::RequestBody>(body), member(body), timeout_s),
        request_identifier);
    return release();
  }

  Buffer reply(const Reply::Body& body, std::uint64_t id) {
    out_.Finish(wire::CreateReply(out_, id, tag<wire::ReplyBody>(body), member(body)),
                reply_identifier);
    return release();
  }

  flatbuffers::FlatBufferBuilder& builder() { return out_; }

  // A union's tag is its variant's index plus one.
  template <typename Tag>
  static Tag tag(const auto& variant) {
    return static_cast<Tag>(variant.index() + 1);
  }

  Written<void> member(const auto& variant) {
    return std::visit([this](const auto& held) { return this->write_member(held); }, variant);
  }

  template <typename Number>
  static std::enable_if_t<std::is_arithmetic_v<Number>, Number> put(Number value) {
    return value;
  }
  static double put(Angle angle) { return angle.degrees(); }
  static double put(JulianYear epoch) { return epoch.value; }
  static const wire::Position* put(const Position& at) { return twin(at); }
  static const wire::Offset* put(const Offset& at) { return twin(at); }

  Written<flatbuffers::String> put(const std::string& text) {
    return text.empty() ? 0 : write(text);
  }

  template <Mirror Ours>
  Written<typename Fields<Ours>::Table> put(const Ours& ours) {
    return write(ours);
  }

  template <typename T>
  auto put(const std::optional<T>& value) {
    using Put = decltype(put(*value));
    if constexpr (std::is_arithmetic_v<Put>) {
      return value ? flatbuffers::Optional<Put>(put(*value)) : flatbuffers::nullopt;
    } else {
      return value ? put(*value) : Put();
    }
  }

  template <typename T>
  auto put(const std::vector<T>& items) {
    if constexpr (std::is_arithmetic_v<T>) {
      return array<T>(items);
    } else if constexpr (requires { twin(items.front()); }) {
      return points(items);
    } else {
      return list(items);
    }
  }

  Written<flatbuffers::Vector<Written<wire::Column>>> put(const Table& table) {
    return pieces_.empty() ? list(table.columns) : write_pieces();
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

  template <Mirror Ours>
  Written<typename Fields<Ours>::Table> write(const Ours& ours) {
    return Fields<Ours>::write(*this, ours);
  }

  Written<wire::PatrolShape> write(const PatrolShape& shape) {
    return wire::CreatePatrolShape(out_, tag<wire::PatrolOutline>(shape), member(shape));
  }

  Written<wire::Column> write(const ColumnInfo& info) { return write(Column(info)); }

  Written<wire::Column> write(const Column& column) {
    const auto& [name, type, unit, ucd, description] = column.info;
    const auto* characters = reinterpret_cast<const std::uint8_t*>(column.characters().data());
    return wire::CreateColumn(out_, put(name), static_cast<wire::ColumnType>(type), put(unit),
                              put(ucd), put(description), array(column.integers()),
                              array(column.reals()),
                              array(std::span(characters, column.characters().size())),
                              array(column.text_ends()), array(column.nulls()));
  }

  // Room is made for all the plain columns, which are then gathered into it side by side.
  Written<flatbuffers::Vector<Written<wire::Column>>> write_pieces() {
    const std::vector<Column>& columns = pieces_.front().table.columns;
    const std::size_t rows = rows_in(pieces_);
    std::vector<Written<wire::Column>> written(columns.size());
    std::vector<flatbuffers::uoffset_t> rooms(columns.size());  // from the message's end
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (rows == 0 || !is_plain(pieces_, i)) {
        written[i] = write(assemble(pieces_, i));
        continue;
      }
      check_room(8 * rows);
      std::int64_t* unused = nullptr;  // as wide as a real
      rooms[i] = out_.CreateUninitializedVector(rows, &unused).o;
      const auto& [name, type, unit, ucd, description] = columns[i].info;
      written[i] = wire::CreateColumn(out_, put(name), static_cast<wire::ColumnType>(type),
                                      put(unit), put(ucd), put(description),
                                      is_real(type) ? 0 : rooms[i], is_real(type) ? rooms[i] : 0);
    }
    std::uint8_t* end = out_.GetCurrentBufferPointer() + out_.GetSize();
    in_columns(columns.size(), rows, [&](std::size_t i) {
      if (rooms[i] != 0)
        gather_numbers(pieces_, i, end - rooms[i] + sizeof(flatbuffers::uoffset_t));
    });
    return written.empty() ? 0 : out_.CreateVector(written);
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
  auto list(const std::vector<T>& items)
      -> Written<flatbuffers::Vector<decltype(this->write(items.front()))>> {
    std::vector<decltype(write(items.front()))> written;
    written.reserve(items.size());
    for (const T& item : items) written.push_back(write(item));
    check_room(items.size() * sizeof(flatbuffers::uoffset_t));
    return items.empty() ? 0 : out_.CreateVector(written);
  }

  Written<void> write_member(const auto& held) { return write(held).Union(); }
  Written<void> write_member(const std::string& instrument) {
    return wire::CreateNamedInstrument(out_, put(instrument)).Union();
  }

  BlockAllocator allocator_;
  flatbuffers::FlatBufferBuilder out_;
  Pieces pieces_;
};

Encoder encoder_for(const auto& body) {
  return Encoder(std::visit([](const auto& held) { return room_for(held); }, body));
}

}  // namespace

Buffer encode(const Request& request) {
  return encode(request.body, request.id, request.timeout_s);
}

Buffer encode(const Request::Body& body, std::uint64_t id, double timeout_s) {
  return encoder_for(body).request(body, id, timeout_s);
}

Buffer encode(const Reply& reply) { return encoder_for(reply.body).reply(reply.body, reply.id); }

Buffer encode(const Reply& reply, Pieces pieces) {
  std::size_t room = 512;
  for (const Piece& piece : pieces) room += room_for(piece.table);
  return Encoder(room, pieces).reply(reply.body, reply.id);
}

void change_id(Buffer& reply, std::uint64_t id) {
  auto* root =
      flatbuffers::GetMutableRoot<flatbuffers::Table>(const_cast<std::byte*>(reply.data()));
  root->SetField(wire::Reply::VT_ID, id, std::uint64_t{0});
}

}  // namespace starcat::protocol
