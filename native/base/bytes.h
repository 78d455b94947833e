#pragma once

#include <bit>
#include <cfloat>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

// The values that a saved model is made of (see docs/model-files.md).
namespace foldrace {

template <class Real>
using BitsOf = std::conditional_t<sizeof(Real) == 4, uint32_t, uint64_t>;

// The bound for numbers that may be infinite. NaN is within no bound.
constexpr double kUnbounded = HUGE_VAL;

class Writer {
 public:
  // A writer that `rounds` lets models drop digits that hardly matter, for a smaller file.
  explicit Writer(bool rounds = false) : rounds_(rounds) {}

  bool rounds() const { return rounds_; }

  void integer(uint64_t value);
  void text(const std::string& value);
  // One byte for 0 and 1, which most leaves of a forest hold, and three for a `shortened` number.
  void shortNumber(double value);
  // 16 bits each, in steps of one power of two, where that is exact or the writer rounds.
  void weights(std::span<const float> values);

  template <class Word>
  void word(Word value) {
    uint8_t ordered[sizeof(Word)];
    for (size_t i = 0; i < sizeof(Word); ++i) ordered[i] = static_cast<uint8_t>(value >> (8 * i));
    bytes_.insert(bytes_.end(), ordered, ordered + sizeof(Word));
  }

  template <class Real>
  void number(Real value) {
    word(std::bit_cast<BitsOf<Real>>(value));
  }

  // Without their count.
  template <class Reals>
  void numbers(const Reals& values) {
    for (const auto value : values) number(value);
  }

  std::vector<uint8_t> take() && { return std::move(bytes_); }

 private:
  std::vector<uint8_t> bytes_;
  bool rounds_;
};

// Rounded to eight significant bits, if it is within a float's range.
double shortened(double value);

// Throws INVALID_MODEL, naming the `fault`, unless `holds`.
[[noreturn]] void refuseModel(const char* fault);
inline void expectSaved(bool holds, const char* fault) {
  if (!holds) refuseModel(fault);
}

// Reads bytes that nobody vouches for. Whatever is out of bounds throws INVALID_MODEL.
class Reader {
 public:
  explicit Reader(std::span<const uint8_t> bytes) : rest_(bytes) {}

  bool done() const { return rest_.empty(); }

  // An integer below `bound`.
  uint32_t index(size_t bound);
  bool flag() { return index(2) == 1; }
  // A number of items, at least `least`, that each take a byte or more of what remains.
  size_t count(size_t least = 0);
  std::string text();
  double shortNumber(double largest = DBL_MAX);
  std::vector<float> weights(size_t count, double largest);

  template <class Word>
  Word word() {
    const uint8_t* ordered = take(sizeof(Word));
    Word value = 0;
    for (size_t i = 0; i < sizeof(Word); ++i) value |= Word{ordered[i]} << (8 * i);
    return value;
  }

  template <class Real = double>
  Real number(double largest = DBL_MAX) {
    const auto value = std::bit_cast<Real>(word<BitsOf<Real>>());
    expectSaved(std::abs(value) <= largest, "a number is out of range");
    return value;
  }

  // rows × columns numbers.
  template <class Real = double>
  std::vector<Real> numbers(size_t rows, size_t columns = 1, double largest = DBL_MAX) {
    expectRoom(rows, columns * sizeof(Real));
    std::vector<Real> values(rows * columns);
    for (Real& value : values) value = number<Real>(largest);
    return values;
  }

  // To be called before allocating for that many items.
  void expectRoom(size_t items, size_t bytesEach) const {
    expectSaved(bytesEach == 0 || items <= rest_.size() / bytesEach,
                "a size is larger than the bytes that remain");
  }

 private:
  const uint8_t* take(size_t bytes) {
    expectRoom(bytes, 1);
    const uint8_t* first = rest_.data();
    rest_ = rest_.subspan(bytes);
    return first;
  }

  std::span<const uint8_t> rest_;
};

// The memory that some vectors hold.
template <class... Vectors>
size_t memoryOf(const Vectors&... vectors) {
  return (... + (vectors.capacity() * sizeof(typename Vectors::value_type)));
}

}  // namespace foldrace
