#pragma once

#include <optional>

#include "server/figures/curve_figures.hpp"
#include "server/web/views.hpp"

namespace firn::web {

/// Makes a view's reply: its JSON, or one of its tables or figures as a file. The argument `csv` points to a
/// table in the JSON, such as "/tables/0"; `svg` and `numbers` give a figure's `index`.
class Presenter {
 public:
  /// Keeps both references.
  Presenter(Sources& sources, const Request& request) : sources_(sources), request_(request) {}

  /// The figure's JSON. One without panels has only its notes.
  Json figure(const figures::Figure& figure, bool with_values = false);
  /// The runs' `figures`, and the `colours` that they have there, by run.
  Json curves(const std::vector<figures::RunCurve>& runs, int pens);
  /// The first rows of a long one, unless it is to be a file.
  Json table(const v1::Table& table) const;

  /// JSON about a study gains the `point_keys` of the points that it names, by their numbers.
  Reply reply(Json json) const;

 private:
  Sources& sources_;
  const Request& request_;
  std::int64_t figures_ = 0;
  std::optional<Reply> file_;
};

/// A line of CSV, in which users' text stays text.
std::string csv_line(const std::vector<Value>& cells);
Reply csv_reply(std::string lines);

}  // namespace firn::web
