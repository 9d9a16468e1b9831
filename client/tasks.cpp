#include "client/tasks.hpp"

#include "model/runs/catalogue.hpp"

namespace firn::client {

v1::Task task_for(Api& api, const v1::RunSpec& spec) {
  v1::Task task;
  *task.mutable_spec() = spec;
  for (const auto& [name, value] : spec.settings()) {
    if (model::file_parameter(name) != nullptr)
      (*task.mutable_arrays())[value.text()] = api.array(value.text());
  }
  return task;
}

formats::ImageGrid grid_of(const v1::RunSpec& spec) {
  const auto number = [&](const char* name) { return spec.settings().at(name).number(); };
  const double spacing = number("horizon") / number("m");
  return {{static_cast<int>(number("columns")), static_cast<int>(number("rows")),
           static_cast<int>(number("layers"))},
          {spacing, spacing, spacing},
          {spacing / 2, spacing / 2, number("dimensions") == 3 ? spacing / 2 : 0}};
}

}  // namespace firn::client
