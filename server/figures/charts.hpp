#pragma once

#include "server/figures/kinds.hpp"

// What the kinds of figure share.
namespace firn::figures {

/// The rows with a value of `y`, with the axes, the columns that the request names, and `more`.
server::Observations observe_for(storage::Store& store, const v1::PlotRequest& request, const std::string& y,
                                 Names more = {});
/// The same, but only of runs that have their damage maps.
server::Observations observe_mapped(storage::Store& store, const v1::PlotRequest& request,
                                    const std::string& y, Names more = {});
/// Every finished run, broken or not, with its run, realization and outcome. With `whole`, only those that
/// have their curve and maps.
server::Observations observe_runs(storage::Store& store, const v1::PlotRequest& request, Names more = {},
                                  bool whole = true);

/// Holds for the runs that have a notch, in any test.
std::string notched_condition();

Placement placement_of(const v1::PlotRequest& request, Names axes, std::string x = "");

/// The request's --limit, or else `usual`.
std::size_t limit_of(const v1::PlotRequest& request, std::size_t usual);

/// Of `axes`, the one with the most values; empty if none varies.
std::string longest_axis(const inference::Dataset& data, const Names& axes);

/// Makes `column` the figure's x axis, and returns each row's x. Text becomes categories. The axis is
/// logarithmic if that spreads the values more evenly.
std::vector<double> use_as_x(Figure& figure, const server::Observations& observations,
                             const std::string& column);

/// Adds the mean of the figure's y at each x with its bar, and the single values if the request asks for
/// them.
void add_means(Figure& figure, const server::Observations& rows, const std::vector<Slot>& slots,
               const std::vector<double>& x, const v1::PlotRequest& request, Series::Style style);
/// What add_means drew, as a sentence.
std::string means_caption(const Figure& figure, const v1::PlotRequest& request);

/// Applies the scales that the request asks for, and notes what they cannot show.
void apply_scales(Figure& figure, const v1::PlotRequest& request);

}  // namespace firn::figures
