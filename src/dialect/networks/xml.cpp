#include <fmt/core.h>

#include <pugixml.hpp>

#include "base/lists.hpp"
#include "network_builder.hpp"
#include "scanner.hpp"

// XMLBIF 0.3 (Cozman), and XDSL, the format of GeNIe and SMILE. The parser expands no entities but XML's own five, and
// opens no file.

namespace haply {
namespace {

class XmlNetwork {
 public:
  explicit XmlNetwork(Translation& translation) : t_(translation), network_(translation) {
    const std::string& text = t_.source.text;
    const pugi::xml_parse_result result =
        document_.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
    if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
    if (!result) {
      t_.fail_at(std::min(static_cast<std::size_t>(result.offset), text.size()),
                 fmt::format("this is not well-formed XML: {}", result.description()));
    }
  }

  void read_xmlbif() {
    const pugi::xml_node root = only_child(only_child(document_, "BIF"), "NETWORK");
    for (const pugi::xml_node node : children(root, "VARIABLE")) {
      const std::string name = text_of(only_child(node, "NAME"));
      const std::string_view type = attribute(node, "TYPE");
      if (!type.empty() && !equals_ignoring_case(type, "nature") && !equals_ignoring_case(type, "chance") &&
          !equals_ignoring_case(type, "discrete"))
        refuse(node, name, type);
      std::vector<std::string> states;
      for (const pugi::xml_node state : children(node, "OUTCOME", "VALUE")) states.push_back(text_of(state));
      network_.declare(name, states, offset_of(node));
    }
    for (const pugi::xml_node node : children(root, "DEFINITION", "PROBABILITY")) {
      const Id child = network_.variable(text_of(only_child(node, "FOR")), offset_of(node));
      std::vector<Id> parents;
      for (const pugi::xml_node given : children(node, "GIVEN"))
        parents.push_back(network_.variable(text_of(given), offset_of(given)));
      const pugi::xml_node table = only_child(node, "TABLE");
      network_.define(child, parents, numbers_in(table), NetworkBuilder::Rows::Probabilities, offset_of(table));
    }
    network_.finish();
  }

  void read_xdsl() {
    const pugi::xml_node root = only_child(document_, "smile");
    for (const pugi::xml_node slices : children(root, "dynamic")) refuse(slices, "this network", "dynamic");
    std::vector<pugi::xml_node> nodes;
    for (const pugi::xml_node node : only_child(root, "nodes").children()) {
      if (node.type() != pugi::node_element) continue;
      const std::string_view name = attribute(node, "id");
      if (!is(node, "cpt") && !is(node, "deterministic") && !is(node, "noisymax")) refuse(node, name, node.name());
      std::vector<std::string> states;
      for (const pugi::xml_node state : children(node, "state")) {
        const std::string_view id = attribute(state, "id");
        states.push_back(id.empty() ? std::to_string(states.size()) : std::string(id));
      }
      network_.declare(name, states, offset_of(node));
      nodes.push_back(node);
    }
    for (const pugi::xml_node node : nodes) define_xdsl_node(node);
    network_.finish();
  }

 private:
  static bool is(pugi::xml_node node, std::string_view name) {
    return node.type() == pugi::node_element && equals_ignoring_case(node.name(), name);
  }
  static std::size_t offset_of(pugi::xml_node node) {
    return static_cast<std::size_t>(std::max<std::ptrdiff_t>(node.offset_debug(), 0));
  }
  static std::string_view attribute(pugi::xml_node node, std::string_view name) {
    for (const pugi::xml_attribute each : node.attributes()) {
      if (equals_ignoring_case(each.name(), name)) return without_blanks(each.value());
    }
    return "";
  }

  [[noreturn]] void refuse(pugi::xml_node node, std::string_view name, std::string_view kind) const {
    t_.fail_at(offset_of(node),
               fmt::format("haply reads only networks of discrete chance nodes, but {} is a {} node", name, kind),
               ErrorKind::Unsupported);
  }

  std::vector<pugi::xml_node> children(pugi::xml_node node, std::string_view name, std::string_view older_name = "") {
    std::vector<pugi::xml_node> found;
    for (const pugi::xml_node child : node.children()) {
      t_.store.budget().spend();
      if (is(child, name) || is(child, older_name)) found.push_back(child);
    }
    return found;
  }

  pugi::xml_node only_child(pugi::xml_node node, std::string_view name) {
    const std::vector<pugi::xml_node> found = children(node, name);
    if (found.size() != 1)
      t_.fail_at(offset_of(node), fmt::format("expected one <{}> here but found {}", name, found.size()));
    return found[0];
  }

  /// Comments cut it into pieces.
  std::string text_of(pugi::xml_node node) const {
    std::string text;
    for (const pugi::xml_node piece : node.children()) {
      if (piece.type() == pugi::node_element)
        t_.fail_at(offset_of(piece), fmt::format("expected text but found <{}>", piece.name()));
      text.append(piece.value()).append(" ");
    }
    return std::string(without_blanks(text));
  }

  std::vector<std::string> words_in(pugi::xml_node node) {
    constexpr std::string_view kSeparators = " \t\n\r,";
    const std::string text = text_of(node);
    std::vector<std::string> words;
    for (std::size_t end = 0, start = 0; (start = text.find_first_not_of(kSeparators, end)) != std::string::npos;) {
      t_.store.budget().spend(2);
      end = text.find_first_of(kSeparators, start);
      words.push_back(text.substr(start, end - start));
    }
    return words;
  }

  std::vector<double> numbers_in(pugi::xml_node node) {
    std::vector<double> numbers;
    for (const std::string& word : words_in(node)) {
      const std::optional<double> value = table_entry(word);
      if (!value) t_.fail_at(offset_of(node), fmt::format("expected a probability but found '{:.40}'", word));
      numbers.push_back(*value);
    }
    return numbers;
  }

  void define_xdsl_node(pugi::xml_node node) {
    const std::size_t offset = offset_of(node);
    const Id child = network_.variable(attribute(node, "id"), offset);
    std::vector<Id> parents;
    for (const pugi::xml_node list : children(node, "parents")) {
      for (const std::string& name : words_in(list)) parents.push_back(network_.variable(name, offset_of(list)));
    }
    if (is(node, "noisymax")) {
      network_.define_noisy_max(child, parents, noisy_max_rows(node, child, parents), offset);
      return;
    }
    const std::vector<double> numbers =
        is(node, "cpt") ? numbers_in(only_child(node, "probabilities")) : deterministic_rows(node, child, parents);
    network_.define(child, parents, numbers, NetworkBuilder::Rows::Probabilities, offset);
  }

  std::vector<double> deterministic_rows(pugi::xml_node node, Id child, std::span<const Id> parents) {
    const pugi::xml_node list = only_child(node, "resultingstates");
    const std::vector<std::string> results = words_in(list);
    const std::size_t width = network_.size(child);
    std::vector<double> numbers(network_.table_size(parents, child, offset_of(node)));
    if (results.size() * width != numbers.size()) {
      t_.fail_at(offset_of(list), fmt::format("{} has {} resulting states, but needs {}", network_.name(child),
                                              results.size(), numbers.size() / width));
    }
    for (std::size_t row = 0; row < results.size(); ++row) {
      const Id state = network_.states(child).find(results[row]);
      if (state == kNone)
        t_.fail_at(offset_of(list), fmt::format("{:.40} is no state of {}", results[row], network_.name(child)));
      numbers[row * width + state] = 1;
    }
    return numbers;
  }

  /// The file has the rows of each parent from its strongest state to its weakest, and `strengths` lists those states.
  std::vector<double> noisy_max_rows(pugi::xml_node node, Id child, std::span<const Id> parents) {
    std::vector<double> given = numbers_in(only_child(node, "parameters"));
    if (children(node, "strengths").empty()) return given;
    const pugi::xml_node list = only_child(node, "strengths");
    const std::vector<double> strengths = numbers_in(list);
    const std::size_t width = network_.size(child);
    const auto fail = [&] {
      t_.fail_at(offset_of(list), fmt::format("the strengths of {} must list each state of each parent once, and its "
                                              "parameters have a row for each and one for the leak",
                                              network_.name(child)));
    };
    if (given.size() != (strengths.size() + 1) * width) fail();
    std::vector<double> rows = given;
    std::size_t first = 0;
    for (const Id parent : parents) {
      std::vector<bool> is_listed(network_.size(parent));
      if (first + is_listed.size() > strengths.size()) fail();
      for (std::size_t rank = 0; rank < is_listed.size(); ++rank) {
        const double number = strengths[first + rank];
        const auto state = static_cast<std::size_t>(std::min<double>(number, network_.size(parent) - 1));
        if (static_cast<double>(state) != number || is_listed[state]) fail();
        is_listed[state] = true;
        std::copy_n(&given[(first + rank) * width], width, &rows[(first + state) * width]);
      }
      first += is_listed.size();
    }
    return rows;
  }

  Translation& t_;
  NetworkBuilder network_;
  pugi::xml_document document_;
};

}  // namespace

void translate_xmlbif(Translation& translation) { XmlNetwork(translation).read_xmlbif(); }
void translate_xdsl(Translation& translation) { XmlNetwork(translation).read_xdsl(); }

}  // namespace haply
