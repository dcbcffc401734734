#include "network_text.hpp"

namespace haply {
namespace {

void read_bif_variable(NetworkText& text) {
  NetworkText::Variable& variable = text.declare();
  for (text.expect("{"); !text.accept("}"); text.skip_past(";")) {
    if (!text.accept("type")) continue;
    text.expect("discrete");
    for (text.skip_past("{"); !text.accept("}"); text.accept(",")) variable.values.push_back(text.take_value());
  }
}

void read_bif_table(NetworkText& text) {
  text.expect("(");
  NetworkText::Variable& child = text.take_variable();
  std::vector<NetworkText::Variable*> parents;
  for (text.accept("|"); !text.accept(")"); text.accept(",")) parents.push_back(&text.take_variable());
  text.begin_table(child, parents);
  for (text.expect("{"); !text.accept("}");) {
    const std::size_t offset = text.offset();
    if (text.accept("table")) {
      text.add_rows(text.take_numbers(), false, offset);
    } else if (text.accept("(")) {
      std::vector<Term> values;
      for (; !text.accept(")"); text.accept(",")) values.push_back(text.take_value());
      text.add_row(values, text.take_numbers(), offset);
    } else {
      if (text.sees("default")) text.fail("haply reads no default rows; write each row out");
      text.expect("property");
      text.skip_past(";");
    }
  }
}

}  // namespace

void translate_bif(Translation& translation) {
  NetworkText text(translation, "//");
  while (!text.is_done()) {
    if (text.accept("network")) {
      text.skip_past("}");
    } else if (text.accept("variable")) {
      read_bif_variable(text);
    } else {
      text.expect("probability");
      read_bif_table(text);
    }
  }
  text.finish();
}

}  // namespace haply
