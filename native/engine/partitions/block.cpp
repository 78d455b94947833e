#include "engine/partitions/block.h"

#include <cstring>

namespace foldrace::partitions {
namespace {

constexpr size_t kAlignment = 8;

size_t padded(size_t bytes) { return (bytes + kAlignment - 1) / kAlignment * kAlignment; }

template <class T>
SharedSpan<T> owning(std::vector<T> values) {
  const auto held = std::make_shared<std::vector<T>>(std::move(values));
  return {*held, held};
}

// Calls visit(array) for each of a block's arrays, in a fixed order. Its texts become its own.
template <class Visit>
void eachArray(Block& block, const Visit& visit) {
  visit(block.keys);
  visit(block.ranks);
  visit(block.labels);
  visit(block.values);
  visit(block.weights);
  for (Feature& feature : block.features) {
    visit(feature.values);
    visit(feature.codes);
    if (!feature.texts) continue;
    Texts texts = *feature.texts;
    visit(texts.codes);
    visit(texts.units);
    visit(texts.offsets);
    feature.texts = std::make_shared<const Texts>(std::move(texts));
  }
}

std::shared_ptr<const Texts> gatherTexts(std::span<const RowPlace> places, size_t feature) {
  std::vector<int32_t> codes;
  std::vector<uint16_t> units;
  std::vector<uint32_t> offsets = {0};
  for (const auto [block, row] : places) {
    const Texts& texts = *block->features[feature].texts;
    codes.push_back(texts.codes[row] < 0 ? -1 : static_cast<int32_t>(offsets.size() - 1));
    if (codes.back() < 0) continue;
    const std::span<const uint16_t> text = texts[texts.codes[row]];
    units.insert(units.end(), text.begin(), text.end());
    offsets.push_back(static_cast<uint32_t>(units.size()));
  }
  return std::make_shared<const Texts>(
      Texts{owning(std::move(codes)), owning(std::move(units)), owning(std::move(offsets))});
}

}  // namespace

Block gatherRows(const Block& layout, std::span<const RowPlace> places) {
  const auto gather = [&](const auto& arrayOf) {
    using Value = std::remove_cvref_t<decltype(arrayOf(layout)[0])>;
    std::vector<Value> values(places.empty() || arrayOf(*places[0].block).empty() ? 0
                                                                                  : places.size());
    for (size_t i = 0; i < values.size(); ++i) values[i] = arrayOf(*places[i].block)[places[i].row];
    return owning(std::move(values));
  };
  Block block = layout;
  block.rows = places.size();
  block.keys = gather(std::mem_fn(&Block::keys));
  block.ranks = gather(std::mem_fn(&Block::ranks));
  block.labels = gather(std::mem_fn(&Block::labels));
  block.values = gather(std::mem_fn(&Block::values));
  block.weights = gather(std::mem_fn(&Block::weights));
  for (size_t j = 0; j < block.features.size(); ++j) {
    Feature& feature = block.features[j];
    feature.values =
        gather([j](const Block& from) -> const auto& { return from.features[j].values; });
    feature.codes =
        gather([j](const Block& from) -> const auto& { return from.features[j].codes; });
    if (feature.texts) feature.texts = gatherTexts(places, j);
  }
  return block;
}

void packBlock(const Block& block, Packet& packet) {
  Block copy = block;
  eachArray(copy, [&]<class T>(const SharedSpan<T>& array) {
    const uint64_t count = array.size();
    const size_t start = packet.size();
    packet.resize(start + sizeof count + padded(array.size_bytes()));
    std::memcpy(&packet[start], &count, sizeof count);
    if (count > 0) std::memcpy(&packet[start + sizeof count], array.data(), array.size_bytes());
  });
}

std::vector<Block> unpackBlocks(const Block& layout, Packet packet) {
  const auto held = std::make_shared<const Packet>(std::move(packet));
  std::vector<Block> blocks;
  for (const uint8_t* at = held->data(); at < held->data() + held->size();) {
    Block& block = blocks.emplace_back(layout);
    eachArray(block, [&]<class T>(SharedSpan<T>& array) {
      uint64_t count = 0;
      std::memcpy(&count, at, sizeof count);
      array = {{reinterpret_cast<const T*>(at + sizeof count), static_cast<size_t>(count)}, held};
      at += sizeof count + padded(array.size_bytes());
    });
    block.rows = block.keys.size();
  }
  return blocks;
}

}  // namespace foldrace::partitions
