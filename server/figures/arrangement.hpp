#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/parameters/columns.hpp"
#include "server/figures/figure.hpp"

// Which rows go into which panel, and in which colour. Rows that differ in an axis are never pooled.
namespace firn::figures {

using Names = std::vector<std::string>;

struct Placement {
  Names axes;           // all that must be told apart
  std::string x;        // the one that the horizontal axis tells apart, if any
  Names by, panels;     // as the user asked
  bool colours = true;  // if not, only `by` takes colours, and never an axis that the user left out
  int columns = 0;      // zero for a grid that follows the axes
  std::size_t most_panels = 16;
  bool needs_scatter = false;  // leave out the groups of one row
};

/// The rows of one colour in one panel.
struct Slot {
  int panel = 0, pen = 0;
  inference::Group group;
  std::vector<std::size_t> rows;
};

/// Gives the figure its empty panels, its pens and their legend. Of too many panels or colours it keeps an
/// even spread, and notes that. Throws std::invalid_argument for a column that the data lack.
std::vector<Slot> arrange(Figure& figure, const inference::Dataset& data,
                          std::span<const model::Column> columns, const Placement& placement);

/// Fills the rows of a grid in turn; with zero `columns`, a nearly square one.
void wrap_panels(Figure& figure, int columns);

/// Up to `most` of the indices below `count`, evenly spread, with the first and the last.
std::vector<std::size_t> spread(std::size_t count, std::size_t most);

}  // namespace firn::figures
