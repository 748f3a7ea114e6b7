// make_ticket for a whole block at once. Highway includes this once for each instruction set.
#if defined(CAROM_SIMD_TICKETS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAROM_SIMD_TICKETS_INL
#undef CAROM_SIMD_TICKETS_INL
#else
#define CAROM_SIMD_TICKETS_INL
#endif

#include <hwy/cache_control.h>
#include <hwy/contrib/math/math-inl.h>

#include "simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace carom::detail::HWY_NAMESPACE {

inline constexpr int block_size = TicketBlock<float>::size;

struct RandomWords {
  alignas(64) std::uint32_t word[4][block_size];
};

/// random_block for consecutive indices. Random123 has no vector form, so its ten rounds are spelled out; a
/// test holds the two together. Each word sits in the low half of a 64-bit lane, which is where MulEven reads
/// it.
inline void random_blocks(ChainKey key, std::uint32_t stream, std::uint64_t first, RandomWords& out) {
#if HWY_TARGET == HWY_SCALAR
  for (int i = 0; i < block_size; ++i) {
    const auto block = random_block(key, stream, first + i);
    for (int k = 0; k < 4; ++k) out.word[k][i] = block.v[k];
  }
#else
  const Tag<std::uint32_t> narrow;
  const hn::Repartition<std::uint64_t, decltype(narrow)> wide;
  constexpr int n = lanes<std::uint32_t>;
  constexpr int ways = 4;  // Two vectors of tickets, the even and the odd ones apart.
  const auto evens = hn::Iota(wide, 0) + hn::Iota(wide, 0);
  for (int i = 0; i < block_size; i += 2 * n) {
    hn::Vec<decltype(wide)> x[ways][4];
#pragma GCC unroll 4
    for (int way = 0; way < ways; ++way) {
      x[way][0] = evens + hn::Set(wide, first + i + way / 2 * n + way % 2);
      x[way][1] = hn::ShiftRight<32>(x[way][0]);
      x[way][2] = hn::Set(wide, key.chain);
      x[way][3] = hn::Set(wide, stream);
    }
    auto key_low = hn::Set(wide, key.seed);
    auto key_high = hn::Set(wide, key.seed >> 32);
#pragma GCC unroll 10
    for (int round = 0; round < 10; ++round) {
#pragma GCC unroll 4
      for (auto& words : x) {
        const auto left = hn::MulEven(hn::BitCast(narrow, words[0]), hn::Set(narrow, PHILOX_M4x32_0));
        const auto right = hn::MulEven(hn::BitCast(narrow, words[2]), hn::Set(narrow, PHILOX_M4x32_1));
        words[0] = hn::ShiftRight<32>(right) ^ words[1] ^ key_low;
        words[1] = right;
        words[2] = hn::ShiftRight<32>(left) ^ words[3] ^ key_high;
        words[3] = left;
      }
      key_low = key_low + hn::Set(wide, PHILOX_W32_0);
      key_high = key_high + hn::Set(wide, PHILOX_W32_1);
    }
#pragma GCC unroll 8
    for (int k = 0; k < 8; ++k) {
      const auto odd = hn::BitCast(narrow, hn::ShiftLeft<32>(x[k / 4 * 2 + 1][k % 4]));
      const auto even = hn::BitCast(narrow, x[k / 4 * 2][k % 4]);
      hn::Store(hn::OddEven(odd, even), narrow, out.word[k % 4] + i + k / 4 * n);
    }
  }
#endif
}

template <class Real>
void pick_rows(const RowTable<Real>& rows, const RandomWords& words, std::uint32_t* picks) {
  const AliasTable table = rows.alias;
  const SketchTable sketches = rows.sketches;
  // AliasTable::pick. Plain loads beat gathers here, and a compiler would branch on the coin.
  alignas(64) AliasCell cells[block_size];
#pragma GCC unroll 8
  for (int i = 0; i < block_size; ++i) cells[i] = table.cells[words.word[2][i] & table.mask];
  const Tag<std::uint32_t> d;
  for (int i = 0; i < block_size; i += lanes<std::uint32_t>) {
    auto threshold = hn::Zero(d);
    auto alias = hn::Zero(d);
    hn::LoadInterleaved2(d, reinterpret_cast<const std::uint32_t*>(cells + i), threshold, alias);
    const auto own = hn::Load(d, words.word[2] + i) & hn::Set(d, table.mask);
    hn::Store(hn::IfThenElse(hn::Load(d, words.word[3] + i) < threshold, own, alias), d, picks + i);
  }
  constexpr std::size_t cached_bytes = 400 << 10;
  if (std::size_t{rows.count} * sketches.stride <= cached_bytes) return;
  for (int i = 0; i < block_size; ++i)
    hwy::Prefetch(sketches.values + std::size_t{picks[i]} * sketches.stride);
}

/// normal_pair for each ticket.
template <class Real>
void make_normals(TicketBlock<Real>& block) {
  const Tag<Real> d;
  for (int i = 0; i < block_size; i += lanes<Real>) {
    const auto gap = hn::Load(d, block.gap + i);
    const auto uniform = hn::Load(d, block.uniform + i);
    const auto angle = hn::Set(d, static_cast<Real>(M_PI)) * (uniform + uniform - hn::Set(d, 1));
    const auto radius = hn::Sqrt(gap + gap);
    hn::Store(radius * hn::Cos(d, angle), d, block.normals[0] + i);
    hn::Store(radius * hn::Sin(d, angle), d, block.normals[1] + i);
  }
}

template <class Real>
void accumulate_gaps(TicketBlock<Real>& block) {
  constexpr int n = lanes<Real>;
  const Tag<Real> d;
  const hn::RebindToSigned<decltype(d)> index_tag;
  auto carry = hn::Zero(d);
  for (int i = 0; i < block_size; i += n) {
    auto sums = hn::Load(d, block.gap + i);
#pragma GCC unroll 4
    for (int shift = 1; shift < n; shift *= 2) {
      const auto from = hn::Iota(index_tag, n - shift) & hn::Set(index_tag, n - 1);
      sums = sums + hn::IfThenZeroElse(hn::FirstN(d, shift),
                                       hn::TableLookupLanes(sums, hn::IndicesFromVec(d, from)));
    }
    hn::Store(sums + carry, d, block.arrival + i);
    carry = carry + hn::TableLookupLanes(sums, hn::IndicesFromVec(d, hn::Set(index_tag, n - 1)));
  }
  for (int i = block_size; i < block_size + vector_padding; ++i) {
    block.arrival[i] = never<Real>();
    block.uniform[i] = 0;
    block.pick[i] = 0;
  }
}

template <class Real>
void make_tickets(ChainKey key, Stream stream, const RowTable<Real>* rows, TicketBlock<Real>& block) {
  RandomWords words;
  random_blocks(key, static_cast<std::uint32_t>(stream), block.first, words);
  if (rows) {
    pick_rows(*rows, words, block.pick);
  } else {
    for (int i = 0; i < block_size; ++i) block.pick[i] = words.word[2][i];
  }
  if constexpr (sizeof(Real) == sizeof(float)) {
    for (int i = 0; i < block_size; ++i) block.gap[i] = uniform_float(words.word[0][i]);
    for (int i = 0; i < block_size; ++i) block.uniform[i] = uniform_float(words.word[1][i]);
  } else {
    RandomWords more;
    random_blocks(key, static_cast<std::uint32_t>(stream) + 1, block.first, more);
    for (int i = 0; i < block_size; ++i) block.gap[i] = uniform_double(words.word[0][i], more.word[0][i]);
    for (int i = 0; i < block_size; ++i) block.uniform[i] = uniform_double(words.word[1][i], more.word[1][i]);
  }
  const Tag<Real> d;
  for (int i = 0; i < block_size; i += lanes<Real>)
    hn::Store(hn::Neg(hn::Log(d, hn::Load(d, block.gap + i))), d, block.gap + i);
  if (rows) {
    accumulate_gaps(block);
  } else {
    make_normals(block);
  }
}

}  // namespace carom::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
