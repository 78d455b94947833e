#include "csv/scanner.h"

#include <algorithm>
#include <utility>

#include "base/relay.h"
#include "csv/plain_row.h"

namespace foldrace::csv {
namespace {

constexpr size_t kMaxRowBytes = size_t{64} << 20;
constexpr size_t kMinPartBytes = size_t{256} << 10;
constexpr size_t kMaxPartBytes = size_t{8} << 20;
// Enough for a few runs of rows, however wide.
constexpr size_t kPartBytesPerColumn = 1024;

// A gate for each text column follows these.
enum Gate : uint8_t { kSplit, kDone, kFirstText };

template <class T>
void enlarge(Buffer<T>& buffer, size_t used, size_t capacity) {
  Buffer<T> larger(capacity);
  std::copy_n(buffer.data(), used, larger.data());
  buffer = std::move(larger);
}

// The last `bytes` before the margin of `text`, which is made to hold `before` more ahead of them.
std::span<char> placeFor(Buffer<char>& text, size_t before, size_t bytes) {
  const size_t needed = before + bytes + 2 * kRowMargin;
  if (text.size() < needed) text = Buffer<char>(needed);
  std::fill_n(text.end() - kRowMargin, kRowMargin, 0);
  return {text.end() - kRowMargin - bytes, bytes};
}

void requireSoundRest(const RowSplit& split, bool last) {
  if (split.openQuoteLine && last)
    throw errorAt(split.openQuoteLine, "a quote opens here and is never closed.");
  if (split.unconsumed > kMaxRowBytes) {
    throw errorAt(split.nextLine,
                  "the row is longer than the limit of 64 MiB. Is a quote unclosed?",
                  "LIMIT_EXCEEDED");
  }
}

}  // namespace

Scanner::Scanner(Layout layout)
    : layout_(std::move(layout)),
      partBytes_(
          std::clamp(layout_.modes.size() * kPartBytesPerColumn, kMinPartBytes, kMaxPartBytes)),
      columns_(layout_.modes.size()),
      line_(layout_.startLine) {
  for (size_t column = 0; column < columns_.size(); ++column) {
    if (isText(layout_.modes[column])) textColumns_.push_back(column);
  }
}

void Scanner::feed(Context& context, std::span<const char> chunk, bool last) {
  feed(
      context, chunk.size(),
      [&](size_t offset, std::span<char> out) {
        std::copy_n(chunk.data() + offset, out.size(), out.data());
      },
      last);
}

void Scanner::feed(Context& context, size_t size, const Fill& fill, bool last) {
  const size_t parts = std::max<size_t>(1, (size + partBytes_ - 1) / partBytes_);
  const size_t lanes = std::min(parts, static_cast<size_t>(context.threads()));
  while (lanes_.size() < lanes) lanes_.push_back(std::make_unique<Lane>(layout_));
  Relay relay(context, kFirstText + textColumns_.size());
  relay.run(parts, lanes, [&](size_t part, size_t lane) {
    RowParser& parser = lanes_[lane]->parser;
    Buffer<char>& text = lanes_[lane]->text;
    const size_t begin = part * partBytes_;
    const size_t end = std::min(size, begin + partBytes_);
    const std::span<char> bytes = placeFor(text, partBytes_ / 4, end - begin);
    fill(begin, bytes);

    RowSplit found;
    size_t firstPlace = 0;
    relay.through(kSplit, part, [&] {
      found = split(text, bytes, end == size, last && end == size);
      firstPlace = std::exchange(rows_, rows_ + found.rows.size());
      if (rows_ <= capacity_) return;
      relay.await(kDone, part);
      regrow(firstPlace, size - end, last);
    });
    parser.parse(found.rows, columns_, firstPlace, lane * columns_.size() / lanes);
    requireSoundRest(found, last && end == size);
    for (size_t index = 0; index < textColumns_.size(); ++index)
      relay.through(kFirstText + index, part, [&] { parser.encode(textColumns_[index]); });
    relay.through(kDone, part, [&] { parser.reportMisfits(); });
  });
}

RowSplit Scanner::split(Buffer<char>& text, std::span<char> part, bool endsChunk, bool last) {
  std::span<char> whole;
  if (pending_.size() + part.size() + 2 * kRowMargin <= text.size()) {
    whole = {part.data() - pending_.size(), pending_.size() + part.size()};
  } else {
    pending_.insert(pending_.end(), part.begin(), part.end());
    // A row of many parts is looked through again only when it has doubled.
    if (!endsChunk && pending_.size() < std::min(2 * searchedBytes_, kMaxRowBytes)) return {};
    whole = placeFor(text, 0, pending_.size());
  }
  std::ranges::copy(pending_, whole.begin());
  std::fill_n(whole.data() - kRowMargin, kRowMargin, 0);

  RowSplit found = splitRows(whole, line_, layout_.separator, layout_.escape, last);
  std::erase_if(found.rows, [&](const Row& row) { return !isData(row); });
  if (!layout_.skippedRows.empty()) {
    size_t kept = 0;
    for (const Row& row : found.rows) {
      if (!std::ranges::binary_search(layout_.skippedRows, rowsSeen_++)) found.rows[kept++] = row;
    }
    found.rows.resize(kept);
  }
  const auto filled = std::find_if(found.rows.rbegin(), found.rows.rend(),
                                   [](const Row& row) { return !row.empty; });
  if (filled != found.rows.rend()) lastRow_.assign(filled->begin, filled->end);
  pending_.assign(whole.end() - static_cast<ptrdiff_t>(found.unconsumed), whole.end());
  searchedBytes_ = found.unconsumed;
  line_ = found.nextLine;
  consumedBytes_ += whole.size() - found.unconsumed;
  consumedRows_ += found.rows.size();
  return found;
}

std::vector<Column> Scanner::take() {
  rows_ = capacity_ = 0;
  return std::exchange(columns_, std::vector<Column>(columns_.size()));
}

bool Scanner::isData(const Row& row) const {
  if (row.line < layout_.firstLine) return false;
  if (!row.empty) return true;
  return layout_.keepEmptyRows &&
         (columns_.size() == 1 || std::find(row.begin, row.end, layout_.separator) != row.end);
}

// Room that is never written costs no memory, so the estimate errs on the large side.
void Scanner::regrow(size_t used, size_t bytesLeftInChunk, bool last) {
  const bool sized = layout_.expectedBytes >= consumedBytes_;
  const size_t bytesLeft =
      sized && !last ? layout_.expectedBytes - consumedBytes_ : bytesLeftInChunk;
  const double rowsLeft = static_cast<double>(bytesLeft) * consumedRows_ / consumedBytes_;
  const double spare = last && bytesLeft == 0 ? 1 : sized || last || capacity_ == 0 ? 1.125 : 2;
  capacity_ = static_cast<size_t>((static_cast<double>(rows_) + rowsLeft) * spare);
  for (size_t index = 0; index < columns_.size(); ++index) {
    if (layout_.modes[index] == Mode::kNumber) enlarge(columns_[index].values, used, capacity_);
    if (isText(layout_.modes[index])) enlarge(columns_[index].codes, used, capacity_);
  }
}

}  // namespace foldrace::csv
