// Where a part is likely to break.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "server/answers/presentation.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/labels.hpp"
#include "server/figures/pictures.hpp"

namespace firn::figures {

Figure part_figure(const server::PredictedPart& predicted, const v1::PlotRequest& request) {
  Figure figure{.x = axis_for("x", "x", model::dimension::length),
                .y = axis_for("y", "y", model::dimension::length),
                .stress = {"risk", "Risk, over that of the worst place", 1, Axis::Scale::log},
                .stress_range = {1e-6, 1},
                .notes = predicted.cautions};
  bool solid = false;
  for (const server::PredictedPart::Part& part : predicted.parts) {
    Picture picture = blank_picture(part.stress->settings(), "", false);
    picture.group = part.drawn.axes;
    picture.stress = part.stress->solved().plans.at(static_cast<int>(predicted.flaws));
    coarsen(picture, predicted.parts.size() == 1 ? 600 : 300);
    float largest = 0;
    for (const float stress : picture.stress) largest = std::max(largest, stress);
    for (float& stress : picture.stress)
      stress = static_cast<float>(std::pow(stress / largest, predicted.shape));
    solid = solid || part.drawn.drawing.number("dimensions") == 3;
    figure.panels.push_back(
        {.title = predicted.parts.size() > 1 ? part.drawn.label : "", .picture = std::move(picture)});
  }
  wrap_panels(figure, request.columns());
  figure.caption = fmt::format(
      "Where the part is likely to break. The risk that a piece of its {} holds the fatal flaw goes as the "
      "largest "
      "principal stress to the power {}, which is the bars' Weibull shape.{} Triangles are the supports, and "
      "arrows the loads.",
      name_of(predicted.flaws), server::figure_text(predicted.shape, {}, 3),
      solid ? " Each place shows the highest risk through the thickness." : "");
  return figure;
}

}  // namespace firn::figures
