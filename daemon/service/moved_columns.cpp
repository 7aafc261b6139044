#include "daemon/service/moved_columns.hpp"

#include "store/error.hpp"
#include "store/work/budget.hpp"

namespace starcat {
namespace {

bool holds_epoch(const Column& column, std::size_t row, JulianYear epoch) {
  constexpr double float32_error_years = 1e-3;
  try {
    const double year = column.type() == ColumnType::text && !column.is_null(row)
                            ? parse_epoch(column.text(row)).value
                            : column.number(row);
    return std::abs(year - epoch.value) < float32_error_years;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

MovedColumns::MovedColumns(const Catalog& catalog, std::optional<JulianYear> epoch)
    : catalog_(catalog), epoch_(catalog.years_until(epoch) != 0 ? epoch : std::nullopt) {}

bool MovedColumns::gives_epoch(const ColumnInfo& info) const {
  return epoch_ && info.type != ColumnType::boolean && epoch_column_kind(info) != EpochColumn::none;
}

bool MovedColumns::gives_motion(const ColumnInfo& info) const {
  const Roles& roles = catalog_.schema().roles;
  return epoch_ && is_real(info.type) &&
         (info.name == roles.pm_ra_cosdec || info.name == roles.pm_dec);
}

bool MovedColumns::changes(ColumnId column) const {
  return gives_motion(catalog_.info(column)) || gives_epoch(catalog_.info(column));
}

ColumnInfo MovedColumns::info(ColumnId column) const {
  ColumnInfo info = catalog_.info(column);
  if (gives_epoch(info) && info.type != ColumnType::text) info.type = ColumnType::float64;
  return info;
}

Column MovedColumns::read(ColumnId column, std::span<const Row> rows) const {
  const ColumnInfo& stored = catalog_.info(column);
  if (gives_motion(stored)) return turned_motions(column, rows);
  return gives_epoch(stored) ? redated(column, rows) : catalog_.read(column, rows);
}

std::vector<ProperMotion> MovedColumns::stored_motions(std::span<const Row> rows) const {
  const Roles& roles = catalog_.schema().roles;
  const Column ra = catalog_.read(catalog_.column(roles.pm_ra_cosdec), rows);
  const Column dec = catalog_.read(catalog_.column(roles.pm_dec), rows);
  std::vector<ProperMotion> motions(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) motions[i] = {ra.number(i), dec.number(i)};
  return motions;
}

Column MovedColumns::turned_motions(ColumnId column, std::span<const Row> rows) const {
  const ColumnInfo& stored = catalog_.info(column);
  const bool in_dec = stored.name == catalog_.schema().roles.pm_dec;
  const std::vector<ProperMotion> motions = stored_motions(rows);
  spend(200 * rows.size());
  std::vector<double> values(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const ProperMotion motion =
        is_known(motions[i])
            ? turned(catalog_.position(rows[i]), motions[i], catalog_.years_until(epoch_))
            : motions[i];
    values[i] = in_dec ? motion.dec_mas_yr : motion.ra_cosdec_mas_yr;
    if (stored.type == ColumnType::float32) values[i] = static_cast<float>(values[i]);
  }
  return {stored, std::move(values)};
}

// A star with no motion has stayed at its own epoch. A column that is merely called `epoch` is
// known to be the position's where it holds the catalogue's.
Column MovedColumns::redated(ColumnId column, std::span<const Row> rows) const {
  const Column stored = catalog_.read(column, rows);
  const bool is_reference = epoch_column_kind(stored.info) == EpochColumn::reference;
  const std::vector<ProperMotion> motions = stored_motions(rows);
  spend(50 * rows.size());
  Column dated(info(column));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (!is_known(motions[i]) ||
        !(is_reference || holds_epoch(stored, i, *catalog_.schema().epoch))) {
      dated.add_from(stored, i);
    } else if (dated.type() == ColumnType::text) {
      dated.add_text(fmt::format("J{}", epoch_->value));
    } else {
      dated.add_real(epoch_->value);
    }
  }
  return dated;
}

}  // namespace starcat
