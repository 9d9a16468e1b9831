#include "model/parameters/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "model/parameters/scanner.hpp"

namespace firn::model {
namespace {

using Row = Expression::Row;

using Span = Expression::Span;
using Spans = Expression::Spans;
using Type = Expression::Type;

constexpr Span any_number{-HUGE_VAL, HUGE_VAL};

// One that is the same whatever the numeric columns are.
Expression fixed(Type type, const std::function<Value(const Row&)>& evaluate) {
  return {type, evaluate, [evaluate](const Row& row, const Spans&) {
            const Value value = evaluate(row);
            const auto* held = std::get_if<double>(&value);
            const double number = held != nullptr ? *held : value == Value(true) ? 1 : 0;
            return Span{number, number};
          }};
}

Expression constant(double value, Dimension dimension = {}) {
  Expression number = fixed(Type::number, [value](const Row&) { return Value(value); });
  number.dimension = dimension;
  number.zero = value == 0;
  return number;
}

// Of an operation that turns or jumps only where an operand is zero.
template <class Operation>
Span span_of(Operation operation, const Span& a, const Span& b) {
  if (std::isnan(a[0]) || std::isnan(b[0])) return {NAN, NAN};
  const auto telling = [](const Span& span) {
    return std::array{span[0], span[1], span[0] < 0 && span[1] >= 0 ? -0.0 : span[0],
                      span[0] <= 0 && span[1] > 0 ? 0.0 : span[1]};
  };
  Span span{HUGE_VAL, -HUGE_VAL};
  bool has_gaps = false;
  for (const double x : telling(a)) {
    for (const double y : telling(b)) {
      const double value = operation(x, y);
      has_gaps = has_gaps || std::isnan(value);
      span = {std::fmin(span[0], value), std::fmax(span[1], value)};
    }
  }
  return span[0] > span[1] ? Span{NAN, NAN} : has_gaps ? any_number : span;
}

void require(const Expression& expression, Type type) {
  if (expression.type == type) return;
  throw std::invalid_argument(type == Type::truth ? "it needs a comparison, such as alpha > 0"
                                                  : "only numbers can be ordered or calculated with");
}

void require_alike(const Expression& a, const Expression& b) {
  require(a, Type::number);
  require(b, Type::number);
  if (a.dimension == b.dimension || a.zero || b.zero) return;
  const UnitNames wanted = names_of(a.dimension == dimension::none ? b.dimension : a.dimension);
  throw std::invalid_argument(fmt::format("{} meets {}; give each number its unit, such as 4 {}",
                                          names_of(a.dimension).noun, names_of(b.dimension).noun,
                                          wanted.handy));
}

template <class Operation, class OnSpans>
Expression on_numbers(Type type, Dimension dimension, Expression a, Expression b, Operation operation,
                      OnSpans on_spans) {
  require(a, Type::number);
  require(b, Type::number);
  return {type,
          [a = std::move(a.evaluate), b = std::move(b.evaluate), operation](const Row& row) {
            const Value x = a(row);
            const Value y = b(row);
            const bool numbers = std::holds_alternative<double>(x) && std::holds_alternative<double>(y);
            return numbers ? Value(operation(std::get<double>(x), std::get<double>(y))) : Value();
          },
          [a = std::move(a.enclose), b = std::move(b.enclose), on_spans](const Row& row, const Spans& spans) {
            return on_spans(a(row, spans), b(row, spans));
          },
          dimension};
}

template <class Operation>
Expression arithmetic(Dimension dimension, Expression a, Expression b, Operation operation) {
  return on_numbers(Type::number, dimension, std::move(a), std::move(b), operation,
                    [operation](const Span& x, const Span& y) { return span_of(operation, x, y); });
}

Expression negation(Expression operand) {
  require(operand, Type::truth);
  return {Type::truth,
          [test = std::move(operand.evaluate)](const Row& row) { return Value(test(row) != Value(true)); },
          [test = std::move(operand.enclose)](const Row& row, const Spans& spans) {
            const Span span = test(row, spans);
            return Span{1 - span[1], 1 - span[0]};
          }};
}

Expression joined(Expression left, Expression right, bool any) {
  require(left, Type::truth);
  require(right, Type::truth);
  return {
      Type::truth,
      [a = std::move(left.evaluate), b = std::move(right.evaluate), any](const Row& row) {
        return Value((a(row) == Value(true)) == any ? any : b(row) == Value(true));
      },
      [a = std::move(left.enclose), b = std::move(right.enclose), any](const Row& row, const Spans& spans) {
        return span_of([any](double x, double y) { return any ? std::max(x, y) : std::min(x, y); },
                       a(row, spans), b(row, spans));
      }};
}

Expression raised(Expression base, double power) {
  const Dimension dimension = base.dimension.pow(power);
  return arithmetic(dimension, std::move(base), constant(power),
                    [](double x, double y) { return y == 2 ? x * x : std::pow(x, y); });
}

Expression call(const std::string& function, Expression operand) {
  const Dimension dimension = operand.dimension;
  if (function == "sqrt") return raised(std::move(operand), 0.5);
  if (function == "abs")
    return arithmetic(dimension, std::move(operand), constant(0),
                      [](double x, double) { return std::abs(x); });
  if (function != "sin" && function != "cos")
    throw std::invalid_argument(
        fmt::format("there is no function '{}'; choose abs, sqrt, sin or cos", function));
  if (dimension != dimension::angle && !operand.zero)
    throw std::invalid_argument(function + " needs an angle, such as 30 deg");
  const auto wave = [sine = function == "sin"](double x, double) { return sine ? std::sin(x) : std::cos(x); };
  return on_numbers(Type::number, {}, std::move(operand), constant(0), wave,
                    [wave](const Span& x, const Span&) {
                      // Its slope is at most 1.
                      const double reach = (x[1] - x[0]) / 2, middle = wave(x[0] + reach, 0);
                      return Span{std::fmax(-1, middle - reach), std::fmin(1, middle + reach)};
                    });
}

// Recursive descent, from the loosest binding to the tightest.
class Parser {
 public:
  Parser(std::string_view text, std::span<const Column> columns, const char* advice,
         std::set<std::string>& names)
      : scanner_(text), columns_(columns), advice_(advice), names_(names) {}

  Expression whole(Type wanted) {
    Expression expression = logical(true);
    if (!scanner_.rest().empty()) unexpected();
    require(expression, wanted);
    return expression;
  }

 private:
  [[noreturn]] void unexpected() {
    const std::string_view rest = scanner_.rest();
    throw std::invalid_argument(fmt::format(
        "{}; {}", rest.empty() ? "it ends too soon" : fmt::format("cannot read '{}'", rest), advice_));
  }

  // Word processors and typeset papers have their own.
  bool take_minus() { return scanner_.take("-") || scanner_.take("−") || scanner_.take("–"); }

  Expression logical(bool any) {
    const auto operand = [&] { return any ? logical(false) : negatable(); };
    Expression left = operand();
    while (any ? scanner_.take("or") || scanner_.take("||") : scanner_.take("and") || scanner_.take("&&")) {
      left = joined(std::move(left), operand(), any);
    }
    return left;
  }

  Expression negatable() { return scanner_.take("not") ? negation(negatable()) : comparison(); }

  Expression comparison() {
    Expression left = sum();
    if (scanner_.take("!=") || scanner_.take("≠")) return negation(equality(std::move(left)));
    if (scanner_.take("==") || scanner_.take("=")) return equality(std::move(left));
    // In a chain such as a < x < b, each link must hold.
    std::optional<Expression> chain;
    while (const auto signs = take_order()) {
      Expression right = sum();
      Expression link = order(std::exchange(left, right), right, signs->first, signs->second);
      chain = chain ? joined(std::move(*chain), std::move(link), false) : std::move(link);
    }
    return chain ? *chain : left;
  }

  std::optional<std::pair<int, int>> take_order() {
    if (scanner_.take("<=") || scanner_.take("≤")) return std::pair(-1, 0);
    if (scanner_.take(">=") || scanner_.take("≥")) return std::pair(0, 1);
    if (scanner_.take("<")) return std::pair(-1, -1);
    if (scanner_.take(">")) return std::pair(1, 1);
    return std::nullopt;
  }

  // True if the sign of left − right lies from `least` to `most`.
  static Expression order(Expression left, Expression right, int least, int most) {
    require_alike(left, right);
    const auto sign = [](double a, double b) {
      return a == b || std::abs(a - b) <= 1e-11 * std::min(std::abs(a), std::abs(b)) ? 0 : a < b ? -1 : 1;
    };
    const auto holds = [=](double a, double b) {
      return !std::isunordered(a, b) && sign(a, b) >= least && sign(a, b) <= most;
    };
    return on_numbers(
        Type::truth, {}, std::move(left), std::move(right), holds, [=](const Span& a, const Span& b) {
          const bool may_hold =
              !std::isunordered(a[0], b[0]) && sign(a[0], b[1]) <= most && sign(a[1], b[0]) >= least;
          return Span{holds(a[0], b[1]) && holds(a[1], b[0]) ? 1.0 : 0.0, may_hold ? 1.0 : 0.0};
        });
  }

  Expression equality(Expression left) {
    if (left.type == Type::number) return order(std::move(left), sum(), 0, 0);
    const std::string text = scanner_.take_text();
    const std::vector<std::string> truths{"true", "false"};
    const std::vector<std::string>& choices = left.type == Type::truth ? truths : left.column->choices;
    if (!choices.empty() && std::find(choices.begin(), choices.end(), text) == choices.end()) {
      throw std::invalid_argument(
          fmt::format("'{}' never occurs; choose from {}", text, fmt::join(choices, ", ")));
    }
    Expression same = fixed(Type::truth, [value = std::move(left.evaluate), text](const Row& row) {
      return Value(to_text(value(row)) == text);
    });
    if (left.column == nullptr) same.enclose = [](const Row&, const Spans&) { return Span{0, 1}; };
    return same;
  }

  Expression sum() {
    Expression left = product();
    for (bool plus = false; (plus = scanner_.take("+")) || take_minus();) {
      Expression right = product();
      require_alike(left, right);
      const Dimension dimension = left.zero ? right.dimension : left.dimension;
      left = arithmetic(dimension, std::move(left), std::move(right),
                        [plus](double a, double b) { return plus ? a + b : a - b; });
    }
    return left;
  }

  Expression product() {
    Expression left = factor();
    for (bool times = false; (times = scanner_.take("*")) || scanner_.take("/");) {
      Expression right = factor();
      const Dimension dimension = left.dimension * right.dimension.pow(times ? 1 : -1);
      left = arithmetic(dimension, std::move(left), std::move(right),
                        [times](double a, double b) { return times ? a * b : a / b; });
    }
    return left;
  }

  Expression factor() {
    if (take_minus()) {
      Expression operand = factor();
      const Dimension dimension = operand.dimension;
      return arithmetic(dimension, constant(0), std::move(operand), std::minus<>());
    }
    Expression base = atom();
    if (!scanner_.take("^")) return base;
    const double sign = take_minus() ? -1 : 1;
    const std::optional<Quantity> power = scanner_.take_quantity();
    if (!power || power->dimension != dimension::none)
      throw std::invalid_argument("a power must be a plain number, as in x^2");
    return raised(std::move(base), sign * power->value);
  }

  Expression up_to_bracket() {
    Expression inner = logical(true);
    if (!scanner_.take(")")) unexpected();
    return inner;
  }

  Expression atom() {
    if (scanner_.take("(")) return up_to_bracket();
    if (const auto quantity = scanner_.take_quantity()) return constant(quantity->value, quantity->dimension);
    const std::optional<std::string> name = scanner_.take_name();
    if (!name) unexpected();
    if (scanner_.take("(")) return call(*name, up_to_bracket());
    const std::size_t index = column_index(columns_, *name);
    const Column& column = columns_[index];
    names_.insert(*name);
    const Type type = column.numeric()                    ? Type::number
                      : column.kind == Column::Kind::flag ? Type::truth
                                                          : Type::text;
    Expression named = fixed(type, [index](const Row& row) { return row(index); });
    if (type == Type::number)
      named.enclose = [index](const Row&, const Spans& spans) { return spans(index); };
    named.dimension = column.dimension;
    named.column = &column;
    return named;
  }

  Scanner scanner_;
  std::span<const Column> columns_;
  const char* advice_;
  std::set<std::string>& names_;
};

}  // namespace

Expression parse_expression(const std::string& text, std::span<const Column> columns, Expression::Type wanted,
                            const char* advice, std::set<std::string>& names) {
  return Parser(text, columns, advice, names).whole(wanted);
}

}  // namespace firn::model
