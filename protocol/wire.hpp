// What the two halves of the codec share. The generated headers are heavy, so nothing else sees
// them.
#pragma once

#include <bit>
#include <tuple>

#include "protocol/codec.hpp"
#include "protocol/starcat_generated.h"

namespace starcat::protocol {
namespace wire = starcat_wire;
}

#include "protocol/starcat_fields.h"

namespace starcat::protocol {

using generated::Fields;
using generated::Members;

// A struct that mirrors a table of the schema, field for field.
template <typename Ours>
concept Mirror = requires { typename Fields<Ours>::Table; };

inline constexpr const char* request_identifier = "SCRQ";
inline constexpr const char* reply_identifier = "SCRP";

// Arrays are copied whole.
static_assert(std::endian::native == std::endian::little);
static_assert(sizeof(Position) == sizeof(wire::Position) && sizeof(Offset) == sizeof(wire::Offset));

// Enums are converted by value.
template <typename Ours, typename Theirs>
constexpr bool same_value(Ours ours, Theirs theirs) {
  return static_cast<int>(ours) == static_cast<int>(theirs);
}
static_assert(same_value(Frame::apparent, wire::Frame::MAX));
static_assert(same_value(ColumnType::text, wire::ColumnType::MAX));
static_assert(same_value(Comparison::is_not_null, wire::Comparison::MAX));
static_assert(same_value(Order::none, wire::Order::MAX));
static_assert(same_value(Rotation::parallactic_flip, wire::Rotation::MAX));
static_assert(same_value(MountType::altaz, wire::MountType::MAX));
static_assert(same_value(Focus::nasmyth_left, wire::Focus::MAX));
static_assert(same_value(MountState::disconnected, wire::MountState::MAX));
static_assert(same_value(PierSide::west, wire::PierSide::MAX));
static_assert(same_value(ErrorCode::cancelled, wire::ErrorCode::MAX));

}  // namespace starcat::protocol
