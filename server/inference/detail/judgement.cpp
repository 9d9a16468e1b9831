#include "server/inference/detail/judgement.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>

#include "common/format.hpp"
#include "server/inference/detail/distributions.hpp"

namespace firn::inference::detail {
namespace {

using Kind = Parameter::Kind;

// Below this fall of strength across the data, an offset and its amplitude are extrapolation, however smooth
// the data.
constexpr double least_fall = 0.05;
// The widest ratio of the ends of L0's interval that still says something about L0.
constexpr double widest_ratio = 1e4;

class Judge {
 public:
  Judge(const Solution& solution, const Block& block, const FitOptions& options,
        std::vector<Estimate>& estimates)
      : fit_(solution),
        unknowns_(solution.unknowns),
        law_(unknowns_.law()),
        block_(block),
        x_name_(options.x),
        critical_(t_critical(options.confidence, solution.freedom)),
        estimates_(estimates),
        unbounded_(unknowns_.size()) {}

  void run() {
    const std::string reason = block_reason();
    for (std::size_t i = 0; i < unknowns_.size(); ++i) {
      if (!reason.empty()) flag(estimate(i), reason);
      if (fit_.rank < unknowns_.size()) continue;  // Any value would be an accident of the start.
      estimate(i).value = unknowns_.coefficient(i, fit_.x[i]);
      estimate(i).log_value = unknowns_.log_coefficient(i, fit_.x[i]);
    }
    // An error bar would lend weight to a value that means nothing.
    if (!reason.empty()) return;
    for (std::size_t i = 0; i < unknowns_.size(); ++i) set_wald(i);
    if (fit_.bootstrap) set_bootstrap(fit_.bootstrap());
    for (std::size_t i = 0; i < unknowns_.size(); ++i) flag_if_vague(i);
    if (law_.has(Kind::log_offset)) flag_strengths_at_unknown_sizes();
  }

 private:
  Estimate& estimate(std::size_t i) const { return estimates_[block_.estimates[i]]; }

  std::string or_mend() const { return law_.mend.empty() ? "" : ", or " + law_.mend; }

  std::string more_data() const {
    return (x_name_.empty() ? "add realizations" : "widen the range of " + x_name_ + " or add realizations") +
           or_mend();
  }

  std::string rank_reason() const {
    std::vector<std::string> names, columns;
    if (!x_name_.empty()) columns.push_back(x_name_);
    for (std::size_t i = 0; i < law_.parameters.size(); ++i) {
      const Dependence& dependence = fit_.model.parameters[i];
      if (!dependence.held) names.push_back(law_.parameters[i].name);
      if (!dependence.scale || !dependence.scale->fitted) continue;
      names.push_back(power_name(law_.parameters[i].name));
      if (std::ranges::count(columns, dependence.scale->column) == 0)
        columns.push_back(dependence.scale->column);
    }
    if (names.size() != 2 || columns.size() != 1) {
      return fmt::format("too few distinct values of {} to tell {} apart; add more{}", listed(columns),
                         listed(names), or_mend());
    }
    return fmt::format(
        "too few distinct values of {0} to tell {1} from {2}; add another {0}, or share {1} with a group "
        "that has more",
        columns[0], names[0], names[1]);
  }

  // Why none of a block's estimates is determined; empty if some may be.
  std::string block_reason() const {
    if (!fit_.converged) return std::string(no_convergence) + or_mend();
    if (fit_.rank < unknowns_.size()) return rank_reason();
    const double fall = unknowns_.largest_fall(fit_.x);
    if (fall < least_fall || (fit_.errors.empty() && fall < 1)) {
      return fmt::format(
          "the fitted strength {} with {}, so {} lies far outside the data; widen the range of {}",
          fall < 1e-3 ? "does not fall" : fmt::format("falls by only {:.1f} %", 100 * fall), x_name_,
          std::ranges::find_if(law_.parameters, &Parameter::is_offset)->name, x_name_);
    }
    if (fit_.freedom <= 0) return "no residual degrees of freedom; add runs, or fit fewer coefficients";
    if (fit_.errors.empty())
      return "the best fit is a limit of the law, in which its parameters merge; try another law" + or_mend();
    return {};
  }

  void set_wald(std::size_t i) {
    Estimate& one = estimate(i);
    const Kind kind = unknowns_.kind(i);
    const double error = fit_.errors[i];
    if (kind == Kind::exponent || (unknowns_.parameter(i).symmetric && !fit_.model.fits_a_power()) ||
        kind == Kind::offset) {
      one.standard_error = unknowns_.slope(i, fit_.x[i]) * error;
      one.interval = {one.value - critical_ * one.standard_error, one.value + critical_ * one.standard_error};
    } else {
      // The data measure the logarithm; an interval symmetric in the value would often be negative.
      const double log_error = kind == Kind::log_offset ? std::exp(fit_.x[i]) * error : error;
      one.standard_error = one.value * log_error;
      one.interval = {std::exp(one.log_value - critical_ * log_error),
                      std::exp(one.log_value + critical_ * log_error)};
    }
    // Then an interval symmetric in the value, or in its inverse, would hold zero.
    unbounded_[i] = critical_ * error >= 1;
  }

  void set_bootstrap(const std::vector<Interval>& intervals) {
    // A resampled interval is lopsided, and may be this much wider in the logarithm before it says nothing.
    constexpr double widest_logarithm = 3;
    for (std::size_t i = 0; i < unknowns_.size(); ++i) {
      const auto [lower, upper] = intervals[i];
      const double one = unknowns_.coefficient(i, lower), other = unknowns_.coefficient(i, upper);
      estimate(i).bootstrap = Interval{std::min(one, other), std::max(one, other)};
      if (std::isinf(upper) || (!is_tied_to_an_offset(i) && !(upper - lower < widest_logarithm)))
        unbounded_[i] = true;
    }
  }

  bool is_tied_to_an_offset(std::size_t i) const {
    return unknowns_.is_offset(i) || unknowns_.all_offsets(i, std::vector<bool>(unknowns_.size(), true));
  }

  void flag_if_vague(std::size_t i) {
    Estimate& one = estimate(i);
    const Kind kind = unknowns_.kind(i);
    if (!is_tied_to_an_offset(i)) {
      if (!unbounded_[i]) return;
      flag(one, (kind == Kind::floor      ? "the data cannot tell it from zero; "
                 : kind == Kind::exponent ? "its interval is wider than 2; "
                                          : "the data leave it open by a factor of seven or more; ") +
                    more_data());
      return;
    }
    if (unknowns_.is_offset(i) ? unbounded_[i] : unknowns_.all_offsets(i, unbounded_)) {
      flag(one,
           fmt::format("bounded on one side only: the fall of strength with {} is within the scatter; {}",
                       x_name_, more_data()));
    }
    if (kind == Kind::offset && one.value < 0) {
      flag(one, one.interval.contains(0)
                    ? "negative, which is not physical, but within its error of zero; add shorter notches"
                    : "negative, which is not physical: strength falls faster than the law allows");
    }
    const auto narrow = [](const Interval& interval) {
      return interval.upper <= widest_ratio * interval.lower;
    };
    if (kind == Kind::log_offset && !(narrow(one.interval) && narrow(one.bootstrap.value_or(one.interval))))
      flag(one, "its interval spans more than four orders of magnitude; add sizes or realizations");
  }

  // The data fix the strength at their own sizes, and sigma_hat is the strength at the size L0.
  void flag_strengths_at_unknown_sizes() {
    std::vector<bool> unknown(unknowns_.size());
    for (std::size_t i = 0; i < unknown.size(); ++i) unknown[i] = !estimate(i).determined;
    for (std::size_t i = 0; i < unknown.size(); ++i) {
      if (unknowns_.all_offsets(i, unknown))
        flag(estimate(i),
             "it is the strength at the size L0, which is not determined; add sizes or realizations");
    }
  }

  const Solution& fit_;
  const Unknowns& unknowns_;
  const Law& law_;
  const Block& block_;
  std::string x_name_;
  double critical_;
  std::vector<Estimate>& estimates_;
  std::vector<bool> unbounded_;
};

}  // namespace

void judge(const Solution& solution, const Block& block, const FitOptions& options,
           std::vector<Estimate>& estimates) {
  Judge(solution, block, options, estimates).run();
}

}  // namespace firn::inference::detail
