// The one-to-one choice of pairs with the highest total score, by shortest augmenting paths.
#pragma once

#include <limits>
#include <vector>

struct Pair {
  int row, column;
  double score;
};

// Each row's column, or -1. The pairs of row r are those from starts[r] to starts[r + 1].
inline std::vector<int> best_assignment(const std::vector<Pair>& pairs,
                                        const std::vector<int>& starts, int columns) {
  constexpr double kUnreached = std::numeric_limits<double>::infinity();
  const int rows = starts.size() - 1;
  // Column `columns + r` is row r's own, and stands for no partner.
  struct Column {
    double price = 0, distance = kUnreached;
    int holder = -1, reached_from = -1;
    bool is_settled = false;
  };
  std::vector<Column> all(columns + rows);
  std::vector<double> row_prices(rows);
  std::vector<int> chosen(rows, -1), reached;
  for (int first = 0; first < rows; ++first) {
    if (starts[first] == starts[first + 1]) continue;
    double so_far = 0;
    int end = -1;
    for (int row = first; row >= 0; row = all[end].holder) {
      const auto reach = [&](int index, double score) {
        Column& column = all[index];
        const double distance = so_far - score - row_prices[row] - column.price;
        if (column.is_settled || !(distance < column.distance)) return;
        if (column.distance == kUnreached) reached.push_back(index);
        column.distance = distance, column.reached_from = row;
      };
      for (int p = starts[row]; p < starts[row + 1]; ++p) reach(pairs[p].column, pairs[p].score);
      reach(columns + row, 0);
      so_far = kUnreached;
      for (int index : reached) {
        const Column& column = all[index];
        const bool ends_a_tie = column.distance == so_far && column.holder < 0;
        if (!column.is_settled && (column.distance < so_far || ends_a_tie)) {
          so_far = column.distance, end = index;
        }
      }
      all[end].is_settled = true;
    }
    row_prices[first] += so_far;
    for (int index : reached) {
      Column& column = all[index];
      if (column.is_settled && column.holder >= 0) {
        row_prices[column.holder] += so_far - column.distance;
        column.price -= so_far - column.distance;
      }
      column.distance = kUnreached, column.is_settled = false;
    }
    reached.clear();
    while (end >= 0) std::swap(end, chosen[all[end].holder = all[end].reached_from]);
  }
  for (int& column : chosen) column = column < columns ? column : -1;
  return chosen;
}
