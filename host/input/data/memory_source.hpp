// A table's cells from columns in memory, each of which says what kind it is.
#pragma once

#include "carom/memory.hpp"
#include "input/data/source.hpp"

namespace carom::detail {

class MemorySource final : public TableSource {
 public:
  /// The table must outlive the source.
  MemorySource(const DataTable& table, int threads) : table_(table), names_(table.names), threads_(threads) {}

  const std::string& name() const override { return table_.name; }
  std::vector<std::string>& column_names() override { return names_; }
  TableCells read(const ColumnUses& uses, Problem& problem) override;
  std::size_t line_of(std::size_t row) const override { return row; }
  std::string place(std::size_t line) const override { return fmt::format("row {}", line); }
  std::string heading() const override { return name(); }
  std::string why_no_column(std::string_view column) const override;

 private:
  void check_numbers(const std::string& name, ScannedColumn& column) const;
  void count_labels(const std::string& name, const DataColumn& meaning, ScannedColumn& column) const;
  void check_labels(const std::string& name, const ColumnUse& use, const ScannedColumn& column,
                    Problem& problem) const;
  /// Its values become places in the labels that are returned.
  DataColumn numbers_as_text(const std::string& name, std::vector<double>& values) const;
  [[noreturn]] void refuse_levels(const std::string& name, std::string_view example) const;

  const DataTable& table_;
  std::vector<std::string> names_;
  int threads_;
};

}  // namespace carom::detail
