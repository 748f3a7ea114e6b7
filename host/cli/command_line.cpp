// The one translation unit that includes CLI11.
#include "cli/command_line.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "carom/error.hpp"
#include "support/messages.hpp"

namespace carom::detail::cli {
namespace {

constexpr std::size_t widest_quote = 80;

const CLI::App& innermost_command(const CLI::App& app) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  return chosen.empty() ? app : innermost_command(*chosen.front());
}

std::string full_name(const CLI::App& command) {
  const CLI::App* parent = command.get_parent();
  return parent ? full_name(*parent) + ' ' + command.get_name() : command.get_name();
}

InputError usage_error(const CLI::App& command, std::string_view cause) {
  return InputError(fmt::format("{}\nSee '{} --help'.", cause, full_name(command)));
}

std::string why_unexpected(const CLI::App& command, const std::string& word) {
  std::vector<std::string> known;
  if (word.size() > 1 && word.starts_with('-')) {
    for (const CLI::Option* option : command.get_options()) {
      for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
    }
    const std::string name = word.substr(0, word.find('='));
    if (!command.get_parent()) return fmt::format("{} is not an option here; the command comes first", name);
    return fmt::format("unknown option {}; the nearest is {}", name, nearest_name(name, known));
  }
  for (const CLI::App* subcommand : command.get_subcommands({})) known.push_back(subcommand->get_name());
  if (!known.empty())
    return fmt::format("unknown command '{}'; the nearest is '{}'", word, nearest_name(word, known));
  return fmt::format("unexpected argument '{}'; a formula or constraint with spaces needs quotes", word);
}

void refuse_leftovers(const CLI::App& command) {
  for (const std::string& word : command.remaining()) {
    if (word != "--") throw usage_error(command, why_unexpected(command, shortened(word, widest_quote)));
  }
  for (const CLI::App* chosen : command.get_subcommands()) refuse_leftovers(*chosen);
}

}  // namespace

Command::Command(CLI::App& app, std::string heading) : app_(&app), heading_(std::move(heading)) {}

Command Command::subcommand(const std::string& name, const std::string& description,
                            const std::string& examples, std::function<void()> on_chosen) const {
  CLI::App* command = app_->add_subcommand(name, description)->group("Commands")->footer(examples);
  command->preparse_callback([chosen = std::move(on_chosen)](std::size_t) { chosen(); });
  return Command(*command);
}

void Command::option(const std::string& names, const std::string& placeholder, const std::string& help,
                     Setter set) const {
  const std::string long_name = names.substr(names.find("--"));
  const auto on_value = [long_name, setter = std::move(set)](const CLI::results_t& values) {
    try {
      setter(values.back());
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("{} '{}': {}", long_name, shortened(values.back(), widest_quote), error.what()));
    }
    return true;
  };
  app_->add_option(names, on_value, help)->type_name(placeholder)->group(heading_)->trigger_on_parse();
}

void Command::flag(const std::string& names, const std::string& help, std::function<void()> on_given) const {
  app_->add_flag_callback(names, std::move(on_given), help)->group(heading_)->disable_flag_override();
}

void Command::positional(const std::string& name, const std::string& help,
                         std::optional<std::string>& value) const {
  const auto on_value = [&value](const CLI::results_t& values) {
    value = values.back();
    return true;
  };
  app_->add_option(name, on_value, help);
}

CommandLine::CommandLine(const std::string& description, const std::string& examples)
    : app_(std::make_unique<CLI::App>(description, "carom")) {
  // Leftovers are let through so that refuse_leftovers can name the nearest spelling.
  app_->allow_extras()->require_subcommand(0, 1)->footer(examples);
  app_->set_help_flag("-h,--help", "Show this help");
  app_->set_version_flag("--version", "carom " CAROM_VERSION, "Show the version");
  app_->get_formatter()->column_width(32);
  app_->get_formatter()->label("SUBCOMMAND", "COMMAND");
  app_->get_formatter()->label("Positionals", "Arguments");
}

CommandLine::~CommandLine() = default;

std::optional<std::string> CommandLine::parse(const std::vector<std::string>& arguments) {
  try {
    app_->parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    return app_->help();
  } catch (const CLI::CallForVersion&) {
    return app_->version() + '\n';
  } catch (const CLI::ParseError& error) {
    throw usage_error(innermost_command(*app_), error.what());
  }
  refuse_leftovers(*app_);
  if (app_->get_subcommands().empty()) throw InputError("name a command\n\n" + app_->help());
  return std::nullopt;
}

}  // namespace carom::detail::cli
