#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/laws/law.hpp"

namespace firn::inference {

/// The factor column^power. It divides the dimension of the coefficient that it multiplies, unless the power
/// is fitted: the column then counts as a plain number, in SI.
struct ScaleTerm {
  std::string column;
  double power = 1;
  bool fitted = false;

  bool operator==(const ScaleTerm&) const = default;
};

/// A parameter is one coefficient for each combination of `groups`, times the scale term if any.
struct Dependence {
  std::vector<std::string> groups;
  std::optional<ScaleTerm> scale;
  std::optional<double> held;  ///< Instead, it is not fitted.

  bool fits_a_power() const { return scale && scale->fitted; }
  bool operator==(const Dependence&) const = default;
};

/// A hypothesis on how a law's parameters depend on the columns.
struct Model {
  std::string name;
  const Law* law = nullptr;
  std::vector<Dependence> parameters;  ///< In the law's order.
  bool candidate = false;              ///< Firn proposed it, and no user.

  bool fits_a_power() const;
};

/// The model in which nothing depends on any column.
Model plain_model(const Law& law);

/// Parses text such as "H2: Kc ~ alpha; a0 ~ alpha + size" (docs/statistics.md has the grammar) and
/// checks it against the law and the column names. A model without a name is named by its formula.
/// Throws std::invalid_argument with the cause and the mend.
Model parse_model(std::string_view text, const Law& law, const std::vector<std::string>& columns);

/// As parse_model, and also refuses two models of one name.
std::vector<Model> parse_models(const std::vector<std::string>& texts, const Law& law,
                                const std::vector<std::string>& columns);

/// The model without its name, in a form that parse_model reads back.
std::string formula(const Model& model);

/// Every column that the model names, once each.
std::vector<std::string> columns_of(const Model& model);

}  // namespace firn::inference
