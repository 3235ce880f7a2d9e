#include "lib/files/convert/tar_headers.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "lib/files/convert/pax_header.h"

namespace tally {
namespace {

constexpr size_t kTarSizeOffset = 124;
constexpr size_t kTarChecksumOffset = 148;
constexpr size_t kTarTypeOffset = 156;
// More than libarchive accepts.
constexpr uint64_t kMostTarHeaderBytes = 64 << 20;

// Takes a number off the start of `text`.
template <typename Number>
std::optional<Number> TakeNumber(std::string_view& text, int base = 10) {
  Number number = 0;
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), number, base);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.data());
  return number;
}

std::optional<uint64_t> OctalField(std::string_view field) {
  field.remove_prefix(std::min(field.find_first_not_of(' '), field.size()));
  return TakeNumber<uint64_t>(field, 8);
}

// Each is "LENGTH KEYWORD=VALUE\n".
void ParsePaxRecords(std::string_view text, PaxRecords& records) {
  while (true) {
    std::string_view rest = text;
    const size_t length = TakeNumber<size_t>(rest).value_or(0);
    const size_t start = text.size() - rest.size() + 1;
    if (length <= start || length > text.size()) return;
    const std::string_view record = text.substr(start, length - start - 1);
    const size_t equals = record.find('=');
    if (equals == std::string_view::npos) return;
    records[std::string(record.substr(0, equals))] = record.substr(equals + 1);
    text.remove_prefix(length);
  }
}

// libarchive reads -1.25 as a quarter of a second after -1.
std::optional<Time> ParsePaxTime(std::string_view text) {
  const bool negative = text.starts_with('-');
  const std::optional<int64_t> seconds = TakeNumber<int64_t>(text);
  if (!seconds) return std::nullopt;
  std::string digits(text.starts_with('.') ? text.substr(1, 9) : "");
  digits.resize(9, '0');
  std::string_view fraction = digits;
  const uint32_t nanoseconds = TakeNumber<uint32_t>(fraction).value_or(0);
  if (!negative || nanoseconds == 0 || *seconds == INT64_MIN) {
    return Time{*seconds, nanoseconds};
  }
  return Time{*seconds - 1, 1'000'000'000 - nanoseconds};
}

}  // namespace

bool IsTarHeader(std::string_view bytes) {
  if (bytes.size() < kTarBlockBytes) return false;
  const auto stated = OctalField(bytes.substr(kTarChecksumOffset, 8));
  if (!stated) return false;
  // Some old tars summed signed bytes.
  int sum = 0;
  int signed_sum = 0;
  for (size_t i = 0; i < kTarBlockBytes; ++i) {
    const char byte = i - kTarChecksumOffset < 8 ? ' ' : bytes[i];
    sum += static_cast<uint8_t>(byte);
    signed_sum += static_cast<int8_t>(byte);
  }
  return std::cmp_equal(*stated, sum) || std::cmp_equal(*stated, signed_sum);
}

absl::StatusOr<TarHeaders> PeekTarHeaders(Lookahead& tar, uint64_t position) {
  TarHeaders headers{.end = position};
  for (bool in_entry = false;;) {
    ASSIGN_OR_RETURN(const std::string block,
                     tar.Peek(headers.end, kTarBlockBytes));
    if (!IsTarHeader(block)) {
      headers.at_end =
          !in_entry && block.find_first_not_of('\0') == std::string::npos;
      return headers;
    }
    const char type = block[kTarTypeOffset];
    headers.continues_volume |= type == 'M';
    if (std::string_view("gVxXAKL").find(type) == std::string_view::npos) {
      return headers;
    }
    const uint64_t size =
        OctalField(block.substr(kTarSizeOffset, 12)).value_or(0);
    if (headers.end - position + size > kMostTarHeaderBytes) return headers;
    const uint64_t padded = size + TarPadding(size);
    ASSIGN_OR_RETURN(std::string body,
                     tar.Peek(headers.end + kTarBlockBytes, padded));
    if (body.size() < padded) return headers;
    if (type == 'g') ParsePaxRecords(body, headers.global);
    if (type == 'x' || type == 'X') ParsePaxRecords(body, headers.local);
    headers.continues_volume |= headers.global.contains("GNU.volume.filename");
    in_entry |= type != 'g' && type != 'V';
    headers.end += kTarBlockBytes + padded;
  }
}

void ApplyPaxRecords(const PaxRecords& records, Member& member) {
  if (records.empty()) return;
  Owner owner = *member.owner;
  for (const auto& [keyword, text] : records) {
    std::string_view value = text;
    if (keyword == "mtime") {
      member.mtime = ParsePaxTime(value).value_or(member.mtime);
    } else if (keyword == "uid" || keyword == "gid") {
      uint32_t& id = keyword == "uid" ? owner.uid : owner.gid;
      id = TakeNumber<uint32_t>(value).value_or(id);
    } else if ((keyword == "uname" || keyword == "gname") && !value.empty()) {
      (keyword == "uname" ? owner.user : owner.group) =
          value.substr(0, value.find('\0'));
    }
  }
  if (owner != *member.owner) member.owner = Shared<Owner>(std::move(owner));
}

}  // namespace tally
