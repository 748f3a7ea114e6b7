// A table's cells from a file, where each column's kind must be told from its text.
#pragma once

#include <memory>
#include <span>

#include "input/data/source.hpp"

namespace carom::detail {

class FileSource final : public TableSource {
 public:
  /// Finds the header, by the `expected` names. The text must outlive the source.
  FileSource(const Text& text, const TextFormat& format, std::span<const std::string> expected, int threads,
             std::vector<std::string>& warnings);

  const std::string& name() const override { return text_.name; }
  std::vector<std::string>& column_names() override { return layout_.names; }
  TableCells read(const ColumnUses& uses, Problem& problem) override;
  std::size_t line_of(std::size_t row) const override { return scanner_->line_of(row); }
  std::string place(std::size_t line) const override { return fmt::format("line {}", line); }
  std::string heading() const override { return fmt::format("{}, {}", name(), place(layout_.header_line)); }
  std::string why_no_column(std::string_view column) const override;

  /// Where the first row would be.
  std::size_t body_line() const { return layout_.body_line; }

 private:
  void scan(const std::vector<ScanRequest>& requests);
  void settle_kinds(const ColumnUses& uses, Problem& problem);
  void check_text(const std::string& name, const ColumnUse& use, Problem& problem) const;
  [[noreturn]] void refuse_words(const std::string& name, const ColumnUse& use, const Sightings& words) const;
  void describe(Problem& problem) const;

  const Text& text_;
  TextFormat format_;
  int threads_;
  FileLayout layout_;
  std::unique_ptr<Scanner> scanner_;
  TableCells cells_;
  Sightings swallowed_;
  Sightings padded_;
};

}  // namespace carom::detail
