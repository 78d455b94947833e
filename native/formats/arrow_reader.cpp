#include "formats/readers.h"

namespace foldrace::formats {
namespace {

constexpr size_t kViewBytes = 16, kMostInline = 12;

bool isValid(const ArrowArray& array, size_t row) {
  return array.validity.empty() || bitAt(array.validity, array.bitOffset + row);
}

uint64_t wordAt(Bytes words, size_t width, size_t index) {
  return Cursor(slice(words, index * width, width)).word(width);
}

Bytes textAt(const ArrowArray& array, size_t row) {
  if (array.offsetWidth > 0) {
    const uint64_t begin = wordAt(array.offsets, array.offsetWidth, row);
    return slice(array.values, begin, wordAt(array.offsets, array.offsetWidth, row + 1) - begin);
  }
  const Bytes view = slice(array.values, row * kViewBytes, kViewBytes);
  const uint64_t size = wordAt(view, 4, 0), buffer = wordAt(view, 4, 2);
  if (size <= kMostInline) return view.substr(4, size);
  ensure(buffer < array.viewBuffers.size(), "refers to a buffer that is not there");
  return slice(array.viewBuffers[buffer], wordAt(view, 4, 3), size);
}

Bytes cellAt(const ArrowArray& array, const CellLayout& layout, size_t row) {
  if (!isValid(array, row) || layout.kind == CellLayout::kNull) return {};
  if (layout.kind == CellLayout::kBit) return bitCell(array.values, array.bitOffset + row);
  if (layout.width > 0) return slice(array.values, row * layout.width, layout.width);
  const Bytes text = textAt(array, row);
  return text.empty() ? "" : text;
}

void checkBitmaps(const ArrowArray& array, const CellLayout& layout) {
  const size_t bytes = (array.bitOffset + array.length + 7) / 8;
  if (!array.validity.empty()) slice(array.validity, 0, bytes);
  if (layout.kind == CellLayout::kBit && array.indexWidth == 0) slice(array.values, 0, bytes);
}

}  // namespace

std::vector<Bytes> arrowDictionary(std::span<const ArrowArray> parts, const CellLayout& layout) {
  std::vector<Bytes> entries;
  if (!parts.empty()) entries.reserve(std::min(parts[0].length, parts[0].offsets.size()));
  for (const ArrowArray& part : parts) {
    checkBitmaps(part, layout);
    for (size_t row = 0; row < part.length; ++row) entries.push_back(cellAt(part, layout, row));
  }
  return entries;
}

void readArrow(const ArrowArray& array, size_t begin, size_t end, ColumnBuilder& out) {
  const CellLayout& layout = out.layout;
  ensure(end - begin <= out.room(), "is longer than its batch");
  checkBitmaps(array, layout);
  const bool isFixed = array.indexWidth == 0 && layout.width > 0 && layout.kind != CellLayout::kBit;
  if (isFixed && array.validity.empty()) {
    out.addAll(slice(array.values, begin * layout.width, (end - begin) * layout.width).data(),
               end - begin);
    return;
  }
  for (size_t row = begin; row < end; ++row) {
    if (array.indexWidth > 0 && isValid(array, row)) {
      out.addEntry(wordAt(array.values, array.indexWidth, row));
    } else {
      out.add(cellAt(array, layout, row));
    }
  }
}

}  // namespace foldrace::formats
