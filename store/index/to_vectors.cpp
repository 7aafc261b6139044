#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "store/index/to_vectors.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "store/index/walks.hpp"
#include "store/sky/sine_series.hpp"

HWY_BEFORE_NAMESPACE();
namespace starcat::HWY_NAMESPACE {

#if HWY_HAVE_FLOAT64
namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, 8>;
using DoubleVector = hn::Vec<Doubles>;

HWY_INLINE void sine_cosine(DoubleVector degrees, DoubleVector& sine, DoubleVector& cosine) {
  const auto all = [](double value) HWY_ATTR { return hn::Set(Doubles(), value); };
  const auto quarters = hn::Round(hn::Mul(degrees, all(1.0 / 90)));
  const auto x = hn::Mul(hn::NegMulAdd(quarters, all(90), degrees), all(radians_per_degree));
  const auto square = hn::Mul(x, x);
  auto near_sine = all(0), near_cosine = all(0);
  HWY_UNROLL(9)
  for (std::size_t i = 0; i < sine_terms.size(); ++i) {
    near_sine = hn::MulAdd(near_sine, square, all(sine_terms[i]));
    near_cosine = hn::MulAdd(near_cosine, square, all(cosine_terms[i]));
  }
  near_sine = hn::Mul(near_sine, x);
  // Add back -2 to 2 right angles, whose cosine is 1 - |turns|.
  const auto turns = hn::NegMulAdd(hn::Round(hn::Mul(quarters, all(0.25))), all(4), quarters);
  const auto turn_cosine = hn::Sub(all(1), hn::Abs(turns));
  const auto turn_sine = hn::Mul(turns, hn::Add(turn_cosine, all(1)));
  sine = hn::MulAdd(near_sine, turn_cosine, hn::Mul(near_cosine, turn_sine));
  cosine = hn::NegMulAdd(near_sine, turn_sine, hn::Mul(near_cosine, turn_cosine));
}

void to_vectors(const double* lon_deg, const double* lat_deg, std::size_t count, double* x,
                double* y, double* z) {
  const Doubles doubles;
  for (std::size_t i = 0; i < count; i += Lanes(doubles)) {
    DoubleVector lon_sine, lon_cosine, lat_sine, lat_cosine;
    sine_cosine(hn::LoadU(doubles, lon_deg + i), lon_sine, lon_cosine);
    sine_cosine(hn::LoadU(doubles, lat_deg + i), lat_sine, lat_cosine);
    hn::StoreU(hn::Mul(lat_cosine, lon_cosine), doubles, x + i);
    hn::StoreU(hn::Mul(lat_cosine, lon_sine), doubles, y + i);
    hn::StoreU(lat_sine, doubles, z + i);
  }
}
#else  // 32-bit ARM has no vectors of doubles
void to_vectors(const double* lon_deg, const double* lat_deg, std::size_t count, double* x,
                double* y, double* z) {
  for (std::size_t i = 0; i < count; ++i) {
    const Vector direction = to_vector({lon_deg[i], lat_deg[i]});
    x[i] = direction.x;
    y[i] = direction.y;
    z[i] = direction.z;
  }
}
#endif

}  // namespace starcat::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace starcat {

HWY_EXPORT(to_vectors);

void to_vectors(const double* lon_deg, const double* lat_deg, std::size_t count, double* x,
                double* y, double* z) {
  HWY_DYNAMIC_DISPATCH(to_vectors)(lon_deg, lat_deg, count, x, y, z);
}

}  // namespace starcat
#endif
