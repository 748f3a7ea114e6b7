// Must not compile: rows() lacks CAROM_HD, and nvcc would drop the code that calls it.
#include "carom/custom.hpp"

struct Unmarked {
  using Real = double;
  using Point = carom::Vector<const double>;
  unsigned count;

  SPECIFIER unsigned rows() const { return count; }
  CAROM_HD void row_gradient(unsigned /*row*/, Point x, carom::Vector<double> g) const { g[0] = x[0]; }
  CAROM_HD carom::RateBound<double> bound(Point x, Point v) const { return {x[0] * v[0], 1}; }
};

int main() { carom::sample(Unmarked{2}, carom::Everywhere{}, {{0}}); }
