// Reads cobrapy's JSON as a stream, so that notes and annotations take no memory.
#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "carom/error.hpp"
#include "input/flux/model.hpp"
#include "input/number.hpp"
#include "support/limits.hpp"
#include "support/messages.hpp"

namespace carom::detail {
namespace {

/// Python writes Infinity and NaN, which are not JSON. Each becomes a string of the same length.
std::string with_python_numbers_quoted(std::string_view content) {
  std::string text(content);
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') {
      for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\';
      continue;
    }
    for (const auto& [word, quoted] :
         {std::pair<std::string_view, std::string_view>("-Infinity", "\"-inf\"   "),
          {"Infinity", "\"inf\"   "},
          {"NaN", "\"?\""}}) {
      if (text[at] != word.front() || !content.substr(at).starts_with(word)) continue;
      text.replace(at, word.size(), quoted);
      at += word.size() - 1;
    }
  }
  return text;
}

class CobraJsonReader final : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit CobraJsonReader(const Text& file) : file_(file), model_{file.name} {}

  MetabolicModel read() && {
    try {
      nlohmann::json::sax_parse(with_python_numbers_quoted(file_.content), this);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}{}: {}", file_.name, place(), error.what()));
    }
    return std::move(model_);
  }

  bool null() override { return value({}, "null"); }
  bool boolean(bool answer) override { return value({}, answer ? "true" : "false"); }
  bool number_integer(number_integer_t number) override { return value(static_cast<double>(number), {}); }
  bool number_unsigned(number_unsigned_t number) override { return value(static_cast<double>(number), {}); }
  bool number_float(number_float_t number, const string_t& /*text*/) override { return value(number, {}); }
  bool binary(binary_t& /*bytes*/) override { return true; }

  bool string(string_t& text) override {
    if (keys_.size() != 3 || keys_[2] != "id") return value(parse_limit(text), text);
    if (keys_[0] == "metabolites") tally_.add_metabolite(model_, text);
    if (in_reaction()) model_.reactions.back().id = ModelTally::identifier(text);
    return true;
  }

  bool key(string_t& name) override {
    keys_.back() = std::move(name);
    return true;
  }

  bool start_object(std::size_t /*size*/) override {
    if (keys_.size() == 2 && keys_[0] == "reactions") tally_.add_reaction(model_);
    return descend();
  }

  bool start_array(std::size_t /*size*/) override {
    if (in_reaction() && keys_.size() == 3 && keys_[2] == "metabolites")
      throw InputError("'metabolites' must give a coefficient for each ID, as {\"atp_c\": -1}");
    if (keys_.size() == 2 && keys_[0] == "reactions") throw InputError("a reaction must be an object");
    return descend();
  }

  bool end_object() override { return end_array(); }
  bool end_array() override {
    keys_.pop_back();
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    const std::string_view before = file_.content.substr(0, position - std::min<std::size_t>(position, 1));
    broken_line_ = 1 + std::ranges::count(before, '\n');
    throw InputError(position > file_.content.size()
                         ? "the file ends before its JSON does. Is it cut off?"
                         : "the JSON is broken here. Mend it, or export the model again");
  }

 private:
  bool in_reaction() const { return keys_.size() >= 3 && keys_[0] == "reactions"; }

  std::string place() const {
    if (broken_line_ > 0) return fmt::format(", line {}", broken_line_);
    if (!in_reaction()) return "";
    const std::string& id = model_.reactions.back().id;
    return ", reaction " + (id.empty() ? std::to_string(model_.reactions.size()) : in_quotes(id));
  }

  bool descend() {
    if (keys_.size() == limits::model_nesting)
      throw InputError(fmt::format("values are nested past the limit of {}", limits::model_nesting));
    if (is_wanted()) value({}, "[...]");
    keys_.emplace_back();
    return true;
  }

  bool is_share() const { return in_reaction() && keys_.size() == 4 && keys_[2] == "metabolites"; }

  bool is_wanted() const {
    return is_share() ||
           (in_reaction() && keys_.size() == 3 &&
            (keys_[2] == "lower_bound" || keys_[2] == "upper_bound" || keys_[2] == "objective_coefficient"));
  }

  bool value(std::optional<double> number, std::string_view text) {
    if (!is_wanted()) return true;
    const std::string& name = keys_.back();
    if (!number)
      throw InputError(fmt::format("{} is {}, and must be a number", in_quotes(name),
                                   text == "?" ? "NaN" : in_quotes(text)));
    Reaction& reaction = model_.reactions.back();
    if (is_share()) {
      tally_.add_share(reaction, name, *number);
    } else if (name == "objective_coefficient") {
      reaction.objective = *number;
    } else {
      (name == "lower_bound" ? reaction.lower : reaction.upper) = number;
    }
    return true;
  }

  const Text& file_;
  MetabolicModel model_;
  ModelTally tally_;
  std::vector<std::string> keys_;  // The latest at each depth; empty in a list.
  std::size_t broken_line_ = 0;
};

}  // namespace

MetabolicModel read_cobra_json(const Text& file) {
  MetabolicModel model = CobraJsonReader(file).read();
  // Here cobrapy takes a missing lower bound for 0.
  for (Reaction& reaction : model.reactions) reaction.is_reversible = false;
  return model;
}

}  // namespace carom::detail
