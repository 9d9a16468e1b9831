#pragma once

#include <string_view>
#include <vector>

#include "server/inference/fit.hpp"

namespace firn::inference::detail {

/// Each row uses one estimate in each slot: first the coefficients of the parameters that are not held, and
/// then the fitted powers.
struct Slot {
  std::size_t parameter = 0;
  bool is_power = false;
};

/// A model laid over a dataset: which estimates each row uses.
struct Design {
  std::vector<Estimate> estimates;  ///< Named, with no figures yet.
  std::vector<Slot> slots;
  std::vector<std::vector<std::size_t>> estimate_of;  ///< By slot, then by row.
  std::vector<std::vector<double>>
      factor;  ///< Likewise: a fixed scale term's value, or a fitted power's base.
};

Design make_design(const Dataset& data, const Model& model);

struct DistinctModel {
  std::size_t index = 0;
  std::string same_as;  ///< See ModelFit.
};

/// The models without the candidates that group and scale the rows marked in `used` as an earlier one does.
std::vector<DistinctModel> distinct_models(const std::vector<Model>& models,
                                           const std::vector<Design>& designs, const std::vector<bool>& used);

/// Coefficients that rows link to one another. Blocks are fitted apart, so none can spoil another.
struct Block {
  std::vector<std::size_t> rows;
  std::vector<std::size_t> estimates;             ///< The block's unknowns, as places in the design.
  std::vector<std::vector<std::size_t>> unknown;  ///< By slot, and for each of `rows`: places in `estimates`.
};

/// The blocks of the rows marked in `used`. Throws std::invalid_argument if one is too large to solve.
std::vector<Block> find_blocks(const Design& design, const std::vector<bool>& used, const Model& model);

/// A column of numbers above zero, or not below it. `need` says what asks for that, for the message.
std::vector<double> positive_numbers(const Dataset& data, std::string_view column, std::string_view need,
                                     bool allow_zero = false);

/// Marks an estimate as not determined, unless it already has a reason.
void flag(Estimate& estimate, std::string_view reason);

}  // namespace firn::inference::detail
