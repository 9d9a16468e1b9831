// Planes of a run's damage, stress and material.
#include <fmt/core.h>

#include "server/figures/section_figures.hpp"
#include "server/web/presenter.hpp"

namespace firn::web {

Reply maps_view(Sources& sources, const Request& request) {
  figures::Section section{.run = request.integer("run", 0, 1),
                           .plane = request.text("plane", "xy"),
                           .whole_depth = request.text("slice") == "all",
                           .component = request.text("component")};
  if (!section.whole_depth && !request.text("slice").empty())
    section.slice = static_cast<int>(request.integer("slice", 0, 0, std::numeric_limits<int>::max()));
  const figures::FieldSource fields = [&](const std::string& name) {
    const auto make = [&] {
      return sources.core.analyses.take(
          [&] { return server::field_of(sources.core.store, section.run, name); });
    };
    // A material or a stress takes long to make again for each slice. Damage does not, and is replaced if it
    // was wrong.
    return server::is_damage(name)
               ? std::make_shared<const server::Field>(make())
               : sources.fields.get(fmt::format("{} {}", section.run, name), {}, make).result;
  };
  Presenter presenter(sources, request);
  Json all = Json::array();
  for (const figures::Figure& figure : section_figures(sources.core.store, section, fields))
    all.push_back(presenter.figure(figure, true));
  return presenter.reply({{"figures", all}});
}

}  // namespace firn::web
