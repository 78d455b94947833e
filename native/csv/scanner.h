#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "base/context.h"
#include "csv/layout.h"
#include "csv/row_parser.h"
#include "csv/rows.h"

namespace foldrace::csv {

// Turns CSV bytes into columns. Neither they nor the errors depend on where the chunks are cut or
// on the number of threads. Error messages begin with "line N: ".
//
// A chunk is cut into parts that fit a core's own cache. One thread reads a part, finds its rows
// and parses them; only finding rows and numbering texts wait for the part before.
class Scanner {
 public:
  explicit Scanner(Layout layout);

  void feed(Context& context, std::span<const char> chunk, bool last);
  // The same for `size` bytes that `fill` writes in place, a part at a time, on several threads.
  using Fill = std::function<void(size_t offset, std::span<char> out)>;
  void feed(Context& context, size_t size, const Fill& fill, bool last);
  // Hands over the columns of the rows so far. Later rows begin new ones, with new dictionaries.
  std::vector<Column> take();

  const Layout& layout() const { return layout_; }
  size_t rows() const { return rows_; }
  // The latest row of data that is not empty, as it was written.
  const std::string& lastRow() const { return lastRow_; }

 private:
  struct Lane {
    explicit Lane(const Layout& layout) : parser(layout) {}

    RowParser parser;
    // Between margins: room for the unfinished row of the part before, then the part.
    Buffer<char> text;
  };

  // Returns the rows that `part`, which lies in `text`, completes.
  RowSplit split(Buffer<char>& text, std::span<char> part, bool endsChunk, bool last);
  bool isData(const Row& row) const;
  void regrow(size_t used, size_t bytesLeftInChunk, bool last);

  const Layout layout_;
  const size_t partBytes_;
  std::vector<Column> columns_;
  std::vector<size_t> textColumns_;
  std::vector<std::unique_ptr<Lane>> lanes_;
  // The unfinished row, and its size when it was last looked through.
  std::vector<char> pending_;
  size_t searchedBytes_ = 0;
  std::string lastRow_;
  size_t line_ = 1;
  size_t rowsSeen_ = 0;
  size_t rows_ = 0;
  size_t capacity_ = 0;
  size_t consumedBytes_ = 0;
  size_t consumedRows_ = 0;
};

}  // namespace foldrace::csv
