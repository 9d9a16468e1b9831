#include "server/inference/model.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "server/inference/dataset.hpp"

namespace firn::inference {
namespace {

constexpr std::string_view blanks = " \t\r\n";
constexpr double largest_power = 16;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool in_word(char c) {
  return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == '.' ||
         static_cast<unsigned char>(c) >= 0x80;
}

std::string quote(const std::string& column) {
  if (!column.empty() && !is_digit(column[0]) && std::ranges::all_of(column, in_word)) return column;
  std::string quoted = "`";
  for (const char c : column) quoted.append(c == '`' ? 2 : 1, c);
  return quoted + '`';
}

class Parser {
 public:
  Parser(std::string_view text, const std::vector<std::string>& columns) : rest_(text), columns_(columns) {}

  Model model(const Law& law) {
    Model model = plain_model(law);
    model.name = name();
    std::vector<bool> seen(law.parameters.size());
    do {
      const std::string_view parameter = word();
      if (parameter.empty()) {
        expected(fmt::format("a parameter, as in '{} ~ 1',", law.parameters[0].name));
      }
      const std::size_t index = law.index_of(parameter);
      if (seen[index]) {
        throw std::invalid_argument(fmt::format("'{}' is given twice; join its terms with '+'", parameter));
      }
      seen[index] = true;
      model.parameters[index] = {};
      if (law.parameters[index].may_be_held && accept('=')) {
        model.parameters[index].held = held_value(law.parameters[index]);
        continue;
      }
      expect('~');
      do {
        term(model.parameters[index]);
      } while (accept('+'));
    } while (accept(';') && !at_end());
    if (!at_end()) expected("'+' or ';' (a name with spaces or signs goes in `backticks`)");
    if (model.name.empty()) model.name = formula(model);
    return model;
  }

 private:
  [[noreturn]] void expected(std::string_view what) {
    throw std::invalid_argument(at_end() ? fmt::format("expected {} at the end", what)
                                         : fmt::format("expected {} at '{}'", what, rest_));
  }

  bool at_end() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(blanks), rest_.size()));
    return rest_.empty();
  }

  bool accept(char c) {
    if (at_end() || rest_.front() != c) return false;
    rest_.remove_prefix(1);
    return true;
  }

  void expect(char c) {
    if (!accept(c)) expected(fmt::format("'{}'", c));
  }

  std::string_view take(std::size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view word() {
    return at_end() ? "" : take(std::ranges::find_if_not(rest_, in_word) - rest_.begin());
  }

  std::string name() {
    if (at_end()) return {};
    const std::size_t colon = rest_.substr(0, rest_.find('~')).rfind(':');
    if (colon == std::string_view::npos) return {};
    const std::string_view name = take(colon);
    take(1);
    return std::string(name.substr(0, name.find_last_not_of(blanks) + 1));
  }

  std::string column() {
    std::string name;
    if (accept('`')) {
      while (true) {
        name += take(rest_.find('`'));
        if (take(1).empty()) expected("a closing '`'");
        if (!rest_.starts_with('`')) break;
        name += take(1);
      }
    } else {
      if (at_end() || !in_word(rest_.front())) expected("1, a column, sqrt(column) or column^power");
      name = word();
    }
    return columns_[find_column(name, columns_)];
  }

  double number() {
    if (at_end()) expected("a number");
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc()) expected("a number");
    take(end - rest_.data());
    return value;
  }

  double held_value(const Parameter& parameter) {
    const double value = number();
    const bool signed_too = parameter.kind == Parameter::Kind::exponent;
    if (!((signed_too || value > 0) && value != 0 && std::abs(value) <= largest_power)) {
      throw std::invalid_argument(fmt::format("{} is held at {}; give a number {} 0, up to {}",
                                              parameter.name, value, signed_too ? "other than" : "above",
                                              largest_power));
    }
    return value;
  }

  ScaleTerm power_of(std::string column) {
    if (accept('?')) return {std::move(column), 0, true};
    if (at_end() || (in_word(rest_.front()) && !is_digit(rest_.front()) && rest_.front() != '.'))
      expected("a number, or ? for a power to fit,");
    return {std::move(column), power()};
  }

  double power() {
    const bool bracketed = accept('(');
    double value = number();
    if (bracketed) {
      if (accept('/')) value /= number();
      expect(')');
    }
    if (value == 0 || !(std::abs(value) <= largest_power)) {
      throw std::invalid_argument(
          fmt::format("the power is {0}; give one from -{1} to {1} other than 0", value, largest_power));
    }
    return value;
  }

  void term(Dependence& dependence) {
    const std::string_view start = rest_;
    const std::string_view first = word();
    if (first == "1") return;
    if (!first.empty() && accept('(')) {
      if (first != "sqrt") {
        throw std::invalid_argument(fmt::format(
            "unknown function '{}'; write sqrt(column), column^power or a `name in backticks`", first));
      }
      scale(dependence, {column(), 0.5});
      return expect(')');
    }
    if (!first.empty() && !word().empty()) {
      rest_ = start;
      expected("'+' or ';' between names (a name with spaces goes in `backticks`)");
    }
    rest_ = start;
    std::string name = column();
    if (accept('^')) return scale(dependence, power_of(std::move(name)));
    if (std::ranges::find(dependence.groups, name) != dependence.groups.end()) {
      throw std::invalid_argument(fmt::format("'{}' is listed twice for one parameter; remove one", name));
    }
    dependence.groups.push_back(std::move(name));
  }

  static void scale(Dependence& dependence, ScaleTerm term) {
    if (dependence.scale) {
      throw std::invalid_argument(fmt::format("a parameter takes one power; remove that of '{}' or of '{}'",
                                              dependence.scale->column, term.column));
    }
    dependence.scale = std::move(term);
  }

  std::string_view rest_;
  const std::vector<std::string>& columns_;
};

// Such as "sqrt(horizon)".
std::string term_text(const ScaleTerm& term) {
  const std::string column = quote(term.column);
  return term.fitted         ? column + "^?"
         : term.power == 0.5 ? "sqrt(" + column + ")"
                             : fmt::format("{}^{}", column, term.power);
}

}  // namespace

bool Model::fits_a_power() const { return std::ranges::any_of(parameters, &Dependence::fits_a_power); }

Model plain_model(const Law& law) {
  Model model{.law = &law};
  for (const Parameter& parameter : law.parameters) model.parameters.push_back({.held = parameter.usual});
  return model;
}

Model parse_model(std::string_view text, const Law& law, const std::vector<std::string>& columns) {
  try {
    return Parser(text, columns).model(law);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("model \"{}\": {}", text, error.what()));
  }
}

std::vector<Model> parse_models(const std::vector<std::string>& texts, const Law& law,
                                const std::vector<std::string>& columns) {
  std::vector<Model> models;
  for (const std::string& text : texts) {
    Model model = parse_model(text, law, columns);
    if (std::ranges::find(models, model.name, &Model::name) != models.end()) {
      throw std::invalid_argument(fmt::format("two models are named '{}'; rename or remove one", model.name));
    }
    models.push_back(std::move(model));
  }
  return models;
}

std::string formula(const Model& model) {
  std::vector<std::string> clauses;
  for (std::size_t i = 0; i < model.parameters.size(); ++i) {
    const auto& [groups, scale, held] = model.parameters[i];
    const std::string& name = model.law->parameters[i].name;
    std::vector<std::string> terms(groups.size());
    std::ranges::transform(groups, terms.begin(), quote);
    if (scale) terms.push_back(term_text(*scale));
    if (terms.empty()) terms.emplace_back("1");
    clauses.push_back(held ? fmt::format("{} = {}", name, *held)
                           : fmt::format("{} ~ {}", name, fmt::join(terms, " + ")));
  }
  return fmt::format("{}", fmt::join(clauses, "; "));
}

std::vector<std::string> columns_of(const Model& model) {
  std::vector<std::string> columns;
  const auto add = [&](const std::string& column) {
    if (std::ranges::find(columns, column) == columns.end()) columns.push_back(column);
  };
  for (const Dependence& dependence : model.parameters) {
    std::ranges::for_each(dependence.groups, add);
    if (dependence.scale) add(dependence.scale->column);
  }
  return columns;
}

}  // namespace firn::inference
