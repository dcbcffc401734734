#include <fmt/core.h>

#include <set>

#include "base/lists.hpp"
#include "network_builder.hpp"
#include "scanner.hpp"

// Hugin's NET language: a `net` block or one `class`, with discrete chance nodes and their potentials. Each holds
// attributes `name = value;`. The rows of a potential are weights, and one without data is uniform.

namespace haply {
namespace {

class HuginReader {
 public:
  explicit HuginReader(Translation& translation) : t_(translation), text_(translation, "%"), network_(translation) {}

  void run() {
    if (text_.accept("class")) {
      text_.take_name("the name of the class");
      for (text_.expect("{"); !text_.accept("}");) read_element(true);
      if (text_.sees("class")) refuse("several classes");
      if (!text_.is_done()) text_.unexpected("the end of the text");
    }
    while (!text_.is_done()) read_element(false);
    network_.finish();
  }

 private:
  [[noreturn]] void refuse(std::string_view what) const {
    text_.fail(fmt::format("haply reads only networks of discrete chance nodes, but this has {}", what),
               ErrorKind::Unsupported);
  }

  void read_element(bool is_in_class) {
    text_.accept("discrete");
    for (const char* kind : {"continuous", "decision", "utility", "function", "instance", "temporal"}) {
      if (text_.sees(kind)) refuse(fmt::format("{} nodes", kind));
    }
    if (text_.accept("node")) {
      read_node();
    } else if (text_.accept("potential")) {
      read_potential();
    } else if (is_in_class) {
      text_.take_name("a node, a potential or an attribute");
      text_.expect("=");
      skip_value();
    } else if (text_.accept("net")) {
      if (!text_.sees("{")) text_.take_name("'{'");
      for (text_.expect("{"); !text_.accept("}"); skip_value()) {
      }
    } else {
      text_.unexpected("'net', 'node' or 'potential'");
    }
  }

  void skip_value() {
    while (!text_.accept(";") && !text_.sees("}")) text_.skip();
  }

  bool accept_attribute(std::string_view name) {
    if (!text_.accept(name)) return false;
    text_.expect("=");
    return true;
  }

  std::vector<std::string> take_list() {
    std::vector<std::string> items;
    for (text_.expect("("); !text_.accept(")"); text_.accept(",")) items.push_back(text_.take_name("a state or ')'"));
    return items;
  }

  void read_node() {
    const std::size_t offset = text_.offset();
    const std::string name = text_.take_name("the name of a node");
    std::vector<std::string> labels;
    std::vector<std::string> values;
    std::string subtype;
    for (text_.expect("{"); !text_.accept("}"); skip_value()) {
      if (accept_attribute("states")) {
        labels = take_list();
      } else if (accept_attribute("state_values")) {
        values = take_list();
      } else if (accept_attribute("subtype")) {
        subtype = text_.take_name("a subtype");
      }
    }
    const bool is_interval = equals_ignoring_case(subtype, "interval");
    if (!values.empty() && values.size() != labels.size() + (is_interval ? 1 : 0))
      t_.fail_at(offset, fmt::format("{} has {} states, which do not fit its state_values", name, labels.size()));
    // Labels are only for show where the subtype tells the states apart.
    const bool are_distinct = !contains(labels, "") && std::set(labels.begin(), labels.end()).size() == labels.size();
    for (std::size_t i = 0; i < labels.size() && !are_distinct; ++i) {
      if (!values.empty()) {
        labels[i] = is_interval ? fmt::format("{}-{}", values[i], values[i + 1]) : values[i];
      } else if (equals_ignoring_case(subtype, "boolean")) {
        labels[i] = i == 0 ? "false" : "true";
      } else if (labels[i].empty()) {
        labels[i] = std::to_string(i);
      }
    }
    network_.declare(name, labels, offset);
  }

  Id take_variable() {
    const std::size_t offset = text_.offset();
    return network_.variable(text_.take_name("the name of a node"), offset);
  }

  void read_potential() {
    const std::size_t offset = text_.offset();
    text_.expect("(");
    const Id child = take_variable();
    std::vector<Id> parents;
    if (!text_.sees(")")) text_.expect("|");
    for (; !text_.accept(")"); text_.accept(",")) parents.push_back(take_variable());
    std::optional<std::vector<double>> numbers;
    bool has_model = false;
    for (text_.expect("{"); !text_.accept("}"); skip_value()) {
      has_model |= text_.sees("model_data");
      if (accept_attribute("data")) numbers = take_data();
    }
    if (!numbers && has_model) {
      t_.fail_at(
          offset,
          fmt::format("the table of {} is given only by expressions (model_data); generate it in Hugin and save it",
                      network_.name(child)),
          ErrorKind::Unsupported);
    }
    if (!numbers) {
      t_.warn_at(offset, fmt::format("the potential of {} has no data, so it is uniform", network_.name(child)));
      numbers.emplace(network_.table_size(parents, child, offset), 1);
    }
    network_.define(child, parents, *numbers, NetworkBuilder::Rows::Weights, offset);
  }

  std::vector<double> take_data() {
    std::vector<double> numbers;
    while (!text_.sees(";") && !text_.sees("}")) {
      if (!text_.accept("(") && !text_.accept(")") && !text_.accept(",")) numbers.push_back(text_.take_number());
    }
    return numbers;
  }

  Translation& t_;
  Scanner text_;
  NetworkBuilder network_;
};

}  // namespace

void translate_hugin(Translation& translation) { HuginReader(translation).run(); }

}  // namespace haply
