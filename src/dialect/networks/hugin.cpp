#include "network_text.hpp"

namespace haply {
namespace {

void read_hugin_node(NetworkText& text) {
  NetworkText::Variable& variable = text.declare();
  for (text.expect("{"); !text.accept("}"); text.skip_past(";")) {
    if (!text.accept("states")) continue;
    text.expect("=");
    for (text.expect("("); !text.accept(")");) variable.values.push_back(text.take_value());
  }
}

void read_hugin_potential(NetworkText& text) {
  text.expect("(");
  NetworkText::Variable& child = text.take_variable();
  std::vector<NetworkText::Variable*> parents;
  for (text.accept("|"); !text.accept(")");) parents.push_back(&text.take_variable());
  text.begin_table(child, parents);
  for (text.expect("{"); !text.accept("}");) {
    const std::size_t offset = text.offset();
    text.accept("data") ? (text.expect("="), text.add_rows(text.take_numbers(), true, offset)) : text.skip_past(";");
  }
}

}  // namespace

void translate_hugin(Translation& translation) {
  NetworkText text(translation, "%");
  while (!text.is_done()) {
    if (text.sees("continuous") || text.sees("decision") || text.sees("utility") || text.sees("class"))
      text.fail("haply reads only networks of discrete chance nodes");
    text.accept("discrete");
    if (text.accept("net")) {
      text.skip_past("}");
    } else if (text.accept("node")) {
      read_hugin_node(text);
    } else {
      text.expect("potential");
      read_hugin_potential(text);
    }
  }
  text.finish();
}

}  // namespace haply
