#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/inference/dataset.hpp"
#include "server/inference/summary.hpp"
#include "server/inference/tail.hpp"

// The strength at a size that was not tested, from all the laws that fit. docs/prediction.md has the method.
namespace firn::inference {

/// A quantile, or nothing for the mean.
using Statistic = std::optional<double>;

inline constexpr std::size_t fewest_for_a_quantile = 8;
/// Without simulated levels, any assumed tail is a guess beyond this.
inline constexpr double rarest_assumed = 1e-6;

/// How a quantile can be had: the last three assume a form of the tail.
inline const std::vector<std::string> tail_methods{"subset", "empirical", "weibull", "lognormal", "duxbury"};

struct Specimen {
  double size = 1, strength = 0;
  bool censored = false;
  Cluster cluster;
};

/// It decides which laws are likely before any strength is seen.
enum class Notches {
  none,
  other,    ///< Or unknown.
  similar,  ///< They grow with the specimens.
};

struct PredictionOptions {
  double confidence = 0.95;
  Notches notches = Notches::other;
  std::string tail;  ///< One of tail_methods; without any, that which assumes least.
  /// Those that were simulated, with the specimens' size.
  std::vector<std::pair<double, std::shared_ptr<const Tail>>> levels;
};

struct Prediction {
  /// What one law of size, or one form of the tail, says by itself.
  struct Opinion {
    std::string law;
    double weight = 0, value = 0;
  };

  double value = not_available;
  Interval interval;
  std::string reason;                    ///< Why there is no value, if there is none.
  double extrapolation = 1;              ///< The factor by which the size lies beyond those tested.
  std::vector<Opinion> opinions, tails;  ///< By falling weight.
  std::string method;  ///< Of tail_methods. Of several assumed tails, it is the one with most weight.

  bool is_assumed() const { return method != "subset" && method != "empirical"; }
};

/// How the largest size comes out when it is predicted from the others.
struct HoldOut {
  double size = 0;
  Prediction predicted;
  double observed = not_available;
  bool agrees = false;  ///< Within the errors of both.
};

/// Of one material in one test. Sizes within 8 % of each other count as one.
class Predictor {
 public:
  /// Throws std::invalid_argument for a bad option. Too few specimens are a reason for each prediction
  /// instead.
  Predictor(std::vector<Specimen> specimens, const PredictionOptions& options);

  Prediction at(double size, Statistic statistic) const;
  /// From the fitted laws, even where the specimens themselves could tell.
  Prediction fitted_at(double size, Statistic statistic) const;

  const PredictionOptions& options() const { return options_; }
  /// Nothing with fewer than three sizes, or if the others predict nothing.
  std::vector<std::optional<HoldOut>> hold_out(const std::vector<Statistic>& statistics) const;

  /// By rising size.
  const std::vector<Specimen>& specimens() const { return specimens_; }
  std::size_t sizes() const { return level_of_.back() + 1; }
  /// Whether even the best law misses the sizes' means by more than chance allows. Errors are then enlarged.
  bool no_law_fits() const { return no_law_fits_; }
  /// A specimen so far from the others of its size that it may be a slip of the pen, if there is one.
  std::optional<Specimen> stray() const;

 private:
  struct Fits;

  void fit_rivals();
  std::string obstacle(double extrapolation, Statistic statistic) const;
  std::vector<double> weights(double extrapolation) const;
  std::optional<Prediction> observed_at(double size, double probability) const;

  std::vector<Specimen> specimens_;
  PredictionOptions options_;
  std::vector<std::size_t> level_of_;
  std::size_t broken_ = 0;
  bool scatters_ = false;
  double size_unit_ = 1, strength_unit_ = 1;
  std::shared_ptr<const Fits> fits_;
  double overdispersion_ = 1;
  bool no_law_fits_ = false;
};

/// Throws std::invalid_argument unless it is a share that a sample could show.
void check_quantile(double quantile);

/// The prediction `share` of the way between two materials, with room for a path that is not straight.
Prediction between(const Prediction& first, const Prediction& second, double share);

}  // namespace firn::inference
