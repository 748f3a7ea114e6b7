// The little of CLI11 that the commands use, so that only one file pays for compiling it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace carom::detail::cli {

/// A handle on one command of a CommandLine. What is passed by reference must outlive the parse.
class Command {
 public:
  /// Called for each occurrence in order, so the last value stays unless it appends. It may throw an
  /// InputError that says what it expected; the option and its value are put in front.
  using Setter = std::function<void(const std::string&)>;

  explicit Command(CLI::App& app, std::string heading = "Options");

  Command subcommand(const std::string& name, const std::string& description, const std::string& examples,
                     std::function<void()> on_chosen) const;

  /// The same command, with what is added to it listed under `heading` in the help.
  Command under(std::string heading) const { return Command(*app_, std::move(heading)); }

  /// `names` is as "-c,--constraint"; `placeholder` stands for the value in the help.
  void option(const std::string& names, const std::string& placeholder, const std::string& help,
              Setter set) const;
  void flag(const std::string& names, const std::string& help, std::function<void()> on_given) const;
  void positional(const std::string& name, const std::string& help, std::optional<std::string>& value) const;

 private:
  CLI::App* app_;
  std::string heading_;
};

class CommandLine {
 public:
  CommandLine(const std::string& description, const std::string& examples);
  ~CommandLine();

  Command root() const { return Command(*app_); }

  /// Takes the arguments after the program's name. Returns the text that --help or --version asks for,
  /// if any. Throws InputError on bad usage, or if no command is named.
  std::optional<std::string> parse(const std::vector<std::string>& arguments);

 private:
  std::unique_ptr<CLI::App> app_;
};

}  // namespace carom::detail::cli
