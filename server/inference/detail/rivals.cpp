#include "server/inference/detail/rivals.hpp"

#include <cmath>
#include <deque>

namespace firn::inference::detail {
namespace {

using Variable = Distribution::Variable;

// So that the likelihood of strengths without scatter has a maximum.
constexpr double least_width = 1e-4;

const Law& constant_law() {
  static const Law law{.name = "no size effect",
                       .x = "size",
                       .parameters = {{.name = "strength", .kind = Parameter::Kind::amplitude}},
                       .strength = [](Values p, double, Gradient by) {
                         by[0] = 1;
                         return p[0];
                       }};
  return law;
}

// ln(strength) = ln(curve) + z width x^width_power. With Gumbel's z, that is Weibull's distribution at each
// size.
Law scattered(const Law& curve, Variable variable) {
  const std::size_t k = curve.parameters.size();
  const auto reduce = [&curve, k](Values p, double x, double stress, Gradient of_z, Gradient of_log_slope) {
    const double centre = curve.strength(p, x, of_z), log_x = std::log(x),
                 growth = std::exp(p[k + 1] * log_x);
    const double width = p[k] * growth + least_width, z = std::log(stress / centre) / width;
    for (std::size_t i = 0; i < k; ++i) {
      of_z[i] /= -centre * width;
      of_log_slope[i] = 0;
    }
    of_log_slope[k] = -growth / width;
    of_log_slope[k + 1] = of_log_slope[k] * p[k] * log_x;
    for (const std::size_t i : {k, k + 1}) of_z[i] = z * of_log_slope[i];
    return Distribution::Reduced{z, -std::log(width * stress)};
  };
  const auto stress_at = [&curve, k](Values p, double x, double z) {
    std::vector<double> unused(k);
    return curve.strength(p, x, unused) * std::exp(z * (p[k] * std::pow(x, p[k + 1]) + least_width));
  };
  Law law{.name = curve.name,
          .x = curve.x,
          .parameters = curve.parameters,
          .distribution = Distribution{reduce, stress_at, variable}};
  law.parameters.push_back({.name = "width", .starts = {0.3, 0.3, 0.3}});
  law.parameters.push_back({.name = "width_power", .kind = Parameter::Kind::exponent});
  return law;
}

struct Shape {
  const Law& law;
  std::string held;  // as in a model
  std::array<double, 3> priors;
};

std::vector<Rival> make_rivals() {
  // Bažant's first law is that of a crack that grows with the specimen. Without one, the fall of strength
  // levels off. The laws with a third parameter are for data that reject the others.
  const Shape shapes[] = {{constant_law(), "", {1, 1, 1}},
                          {law_named("power"), "", {1, 1, 1}},
                          {law_named("duxbury"), "", {1, 1, 0.3}},
                          {law_named("bazant"), "", {0.02, 0.1, 3}},
                          {law_named("bazant-unnotched"), "r = 1", {0.5, 0.5, 0.1}},
                          {law_named("power-floor"), "exponent = -0.5", {1, 1, 0.3}},
                          {law_named("power-floor"), "", {0.1, 0.1, 0.1}}};
  static std::deque<Law> laws;  // the models point into it
  std::vector<Rival> all;
  for (const auto& [curve, held, priors] : shapes) {
    for (const Variable variable : {Variable::gumbel, Variable::normal}) {
      const Law& law = laws.emplace_back(scattered(curve, variable));
      Rival rival{held.empty() ? plain_model(law) : parse_model(held, law, {}),
                  curve.name + (held.empty() ? "" : " (" + held + ")"),
                  curve.parameters.size() - (held.empty() ? 0 : 1), true, priors};
      if (rival.curve_parameters > 1) all.push_back(rival);
      rival.model.parameters.back().held = 0;
      rival.scatter_changes = false;
      all.push_back(rival);
    }
  }
  const Law& duxbury = law_named("duxbury-distribution");
  for (const std::string held : {"mu = 1", "mu = 2"})
    all.push_back({parse_model(held, duxbury, {}), duxbury.name + " (" + held + ")", 2, true, {1, 1, 0.3}});
  return all;
}

}  // namespace

const std::vector<Rival>& rivals() {
  static const std::vector<Rival> all = make_rivals();
  return all;
}

}  // namespace firn::inference::detail
