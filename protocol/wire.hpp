// What the two halves of the codec share. The generated header is heavy, so nothing else sees it.
#pragma once

#include <bit>

#include "protocol/codec.hpp"
#include "protocol/starcat_generated.h"

namespace starcat::protocol {

namespace wire = starcat_wire;

inline constexpr const char* request_identifier = "SCRQ";
inline constexpr const char* reply_identifier = "SCRP";

// Arrays are copied whole.
static_assert(std::endian::native == std::endian::little);
static_assert(sizeof(Position) == sizeof(wire::Position) && sizeof(Offset) == sizeof(wire::Offset));

// Enums are converted by value, and a union's tag is its variant's index plus one.
template <typename Ours, typename Theirs>
constexpr bool same_value(Ours ours, Theirs theirs) {
  return static_cast<int>(ours) == static_cast<int>(theirs);
}
static_assert(same_value(Frame::apparent, wire::Frame::MAX));
static_assert(same_value(ColumnType::text, wire::ColumnType::MAX));
static_assert(same_value(Comparison::is_not_null, wire::Comparison::MAX));
static_assert(same_value(Order::none, wire::Order::MAX));
static_assert(same_value(Rotation::free, wire::Rotation::MAX));
static_assert(same_value(MountState::disconnected, wire::MountState::MAX));
static_assert(same_value(PierSide::west, wire::PierSide::MAX));
static_assert(same_value(ErrorCode::cancelled, wire::ErrorCode::MAX));
static_assert(same_value(std::variant_size_v<Shape>, wire::Shape::MAX));
static_assert(same_value(std::variant_size_v<PatrolShape>, wire::PatrolOutline::MAX));
static_assert(same_value(std::variant_size_v<decltype(Guide::field)>, wire::GuideField::MAX));
static_assert(same_value(std::variant_size_v<Request::Body>, wire::RequestBody::MAX));
static_assert(same_value(std::variant_size_v<Reply::Body>, wire::ReplyBody::MAX));

}  // namespace starcat::protocol
