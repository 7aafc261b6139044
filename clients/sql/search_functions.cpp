// The 2MASS Kit's searches that give rows. Their sizes are in arcminutes.
#include "clients/sql/definitions.hpp"
#include "clients/sql/virtual_table.hpp"
#include "store/sky/region.hpp"

namespace starcat::sql {
namespace {

// The stars of the shapes, which do not overlap, less any that `admits` refuses.
struct Area {
  std::vector<Shape> shapes;
  std::function<bool(Position)> admits = {};
};

Area nearby(const SqlValues& given) {
  const Angle radius = std::min(Angle::arcmin(given.number(2)), half_turn);
  return {{Cone{{given.number(0), given.number(1)}, radius}}};
}

double half_size_sine(double arcmin) {
  if (arcmin >= 0 && arcmin <= 5400) return std::sin(Angle::arcmin(arcmin).radians());
  fail(ErrorCode::bad_request, "a half size of {} is not from 0 to 5400 arcminutes", arcmin);
}

// The Kit's box has small circles for edges, so it is cut from a shape that covers it.
Area box(const SqlValues& given) {
  const Position center = checked_position({given.number(0), given.number(1)});
  const double tolerance = edge_tolerance.radians();
  const double east = half_size_sine(given.number(2)) + tolerance;
  const double north = half_size_sine(given.number(3)) + tolerance;
  const auto admits = [=, plane = TangentPlane(center)](Position position) {
    const Vector star = to_vector(position);
    return dot(star, plane.z_axis) >= -tolerance && std::abs(dot(star, plane.x_axis)) <= east &&
           std::abs(dot(star, plane.y_axis)) <= north;
  };
  const Angle slack = Angle::mas(1);
  const double corner = std::min(std::hypot(east, north), 1.0);
  if (corner > 0.7) return {{Cone{center, Angle::radians(std::asin(corner)) + slack}}, admits};
  const double stretch = 2 / std::sqrt(1 - corner * corner);
  return {{Box{center, Angle::radians(east * stretch) + slack,
               Angle::radians(north * stretch) + slack}},
          admits};
}

Area rectangle(const SqlValues& given) {
  const auto corner = [&given](std::size_t index) {
    const double ra = given.number(index);
    return checked_position({std::isinf(ra) ? ra : std::fmod(ra, 360), given.number(index + 2)});
  };
  const Position from = corner(0), to = corner(1);
  const auto band = [&](double south, double north) {
    if (from.lon_deg == to.lon_deg) return Rect{0, 360, south, north};
    return Rect{from.lon_deg, to.lon_deg, south, north};
  };
  if (from.lat_deg < to.lat_deg) return {{band(from.lat_deg, to.lat_deg)}};
  // Caps that touch would both hold a star on their edge.
  if (Angle::degrees(from.lat_deg - to.lat_deg) < edge_tolerance * 4) return {{band(-90, 90)}};
  return {{band(-90, to.lat_deg), band(from.lat_deg, 90)}};
}

struct SearchFunction {
  std::string_view suffix, parameters;
  Area (*area)(const SqlValues&);  // of the arguments after any frame

  bool has_frame() const { return parameters.starts_with("frame"); }
  bool has_distance() const { return area == nearby; }
  std::size_t arity() const { return std::count(parameters.begin(), parameters.end(), ',') + 1; }
  std::size_t width() const { return has_distance() ? 4 : 3; }
};

constexpr SearchFunction kinds[] = {
    {"GetNearbyObjEq", "ra, dec, radius", nearby},
    {"GetNearbyObjCel", "frame, lon, lat, radius", nearby},
    {"GetNearbyObjFromBoxCel", "frame, lon, lat, half_width, half_height", box},
    {"GetObjFromRectEq", "ra1, ra2, dec1, dec2", rectangle},
};

// The arguments follow these, as hidden columns.
enum Output : std::uint8_t { objid, lon, lat, distance };

Table admitted(const Table& page, const std::function<bool(Position)>& admits) {
  std::vector<std::uint32_t> kept;
  for (std::uint32_t row = 0; row < page.rows(); ++row) {
    if (admits({page.columns[lon].real(row), page.columns[lat].real(row)})) kept.push_back(row);
  }
  return take(page, kept);
}

class SearchCursor : public Cursor {
 public:
  SearchCursor(const SearchFunction& kind, QueryPlan plan, Snapshot& snapshot)
      : kind_(kind), plan_(std::move(plan)), snapshot_(snapshot) {}

  void start(const SqlValues& values) override {
    if (values.values.size() != kind_.arity()) {
      fail(ErrorCode::bad_request, "it takes {} arguments: {}", kind_.arity(), kind_.parameters);
    }
    if (values.any_null()) return;
    arguments_.clear();
    for (sqlite3_value* value : values.values) {
      arguments_.emplace_back(sqlite3_value_dup(value), sqlite3_value_free);
    }
    const Frame frame = kind_.has_frame() ? parse_frame(values.text(0)) : Frame::icrs;
    area_ = kind_.area({values.values.subspan(kind_.has_frame() ? 1 : 0)});
    search_ = {.view = snapshot_.view, .columns = columns_in(frame)};
    search_.view.frame = frame;
    shape_pages_ = nullptr;
    Counter counter;
    if (area_.shapes.size() == 1 && !area_.admits) {
      counter = search_counter(snapshot_, {search_.view, area_.shapes.front()});
    }
    rows.start([this] { return next_page(); }, std::move(counter));
  }

  void read(sqlite3_context* context, std::size_t column) const override {
    if (column >= kind_.width()) {
      sqlite3_result_value(context, arguments_[column - kind_.width()].get());
    } else if (column == distance) {
      const Column& arcsec = rows.page().columns.back();
      // A star on the edge must pass `distance <= radius`, whichever way rounding fell.
      const double radius = sqlite3_value_double(arguments_.back().get());
      sqlite3_result_double(context, std::min(arcsec.real(rows.row()) / 60, radius));
    } else {
      set_result(context, rows.column(column), rows.row());
    }
  }

 private:
  protocol::Columns columns_in(Frame frame) const {
    std::vector<std::string> names = {protocol::row_column};
    if (plan_.uses(lon) || plan_.uses(lat) || area_.admits) {
      names.emplace_back(frame == Frame::icrs ? "ra" : "lon");
      names.emplace_back(frame == Frame::icrs ? "dec" : "lat");
    }
    if (kind_.has_distance() && plan_.uses(distance)) names.emplace_back("sep_arcsec");
    return {.names = std::move(names), .only = true};
  }

  std::optional<Table> next_page() {
    std::optional<Table> page = shape_pages_ ? shape_pages_() : std::nullopt;
    if (!page) {
      if (area_.shapes.empty()) return std::nullopt;
      search_.shape = area_.shapes.back();
      area_.shapes.pop_back();
      shape_pages_ = search_pages(snapshot_, search_);
      page = shape_pages_();
    }
    if (area_.admits) page = admitted(*page, area_.admits);
    const auto objids = page->columns[objid].integers();
    snapshot_.expected.assign(objids.begin(), objids.end());
    return page;
  }

  const SearchFunction& kind_;
  QueryPlan plan_;
  Snapshot& snapshot_;
  std::vector<std::unique_ptr<sqlite3_value, void (*)(sqlite3_value*)>> arguments_;
  Area area_;  // with the shapes that are still to be searched
  protocol::Search search_;
  Pages shape_pages_;
};

class SearchTable : public VirtualTable {
 public:
  SearchTable(AttachedCatalog& of, const SearchFunction& kind) : VirtualTable(of), kind_(kind) {}

  std::string declaration() const override {
    std::string text = "objid INTEGER, lon REAL, lat REAL";
    if (kind_.has_distance()) text += ", distance REAL";
    // Names such as ra would be ambiguous in a join.
    for (std::size_t i = 1; i <= kind_.arity(); ++i) text += fmt::format(", _argument{} HIDDEN", i);
    return text;
  }

  // With an argument missing there is still a plan, a last resort that fails when it starts: SQLite
  // also asks about each side of an OR, without the arguments.
  std::optional<QueryPlan> plan(sqlite3_index_info& request) const override {
    QueryPlan plan{"search"};
    for (std::size_t column = kind_.width(); column < kind_.width() + kind_.arity(); ++column) {
      int found = -1;
      for (int i = 0; i < request.nConstraint; ++i) {
        const auto& constraint = request.aConstraint[i];
        if (constraint.iColumn != static_cast<int>(column)) continue;
        if (constraint.op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
        if (found < 0 || constraint.usable != 0) found = i;
      }
      if (found < 0) continue;
      if (request.aConstraint[found].usable == 0) return std::nullopt;
      take_constraint(request, found, plan, true);
    }
    request.estimatedRows = 100;
    request.estimatedCost = plan.terms.size() == kind_.arity() ? 100 : 1e30;
    return plan;
  }

  std::unique_ptr<Cursor> open(QueryPlan plan, Snapshot& snapshot) const override {
    return std::make_unique<SearchCursor>(kind_, std::move(plan), snapshot);
  }

 private:
  const SearchFunction& kind_;
};

}  // namespace

void define_search_functions(sqlite3* database, const SharedCatalog& attached) {
  for (const SearchFunction& kind : kinds) {
    define_table(database, fmt::format("f{}{}", attached->name(), kind.suffix),
                 [attached, &kind] { return std::make_unique<SearchTable>(*attached, kind); });
  }
}

}  // namespace starcat::sql
