#include "tools/papers/coded_file.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "format/bytes.h"
#include "format/record.h"
#include "tools/papers/hunt/trie_coder.h"

namespace tally::lab {
namespace {

constexpr uint8_t kCodedFileVersion = 1;
constexpr size_t kSumBytes = 8;
constexpr uint64_t kMaxMethodNameBytes = 128;
constexpr uint64_t kAlwaysDecodedBytes = 16 << 20;
constexpr uint64_t kUsualExpansion = 100;

std::string WrapBits(const NamedMethod& method, std::string_view restored,
                     const BitWriter& bits) {
  std::string file(kCodedFileMagic);
  format::PutFixed(kCodedFileVersion, file);
  format::PutString(method.info.name, file);
  format::PutVarint(restored.size(), file);
  format::PutFixed(format::Checksum(restored), file);
  file += bits.Bytes();
  file.append(kSumBytes, '\0');
  SealFile(file);
  return file;
}

absl::Status CheckTextSize(std::string_view text) {
  if (text.size() <= kMaxTextBytes) return absl::OkStatus();
  return absl::InvalidArgumentError("longer than 1 GiB, the limit for a text");
}

absl::Status DamagedFile(std::string_view what) {
  return About("damaged", Malformed(what));
}

absl::StatusOr<const TrieCoder*> TrieCoderOf(const NamedMethod& method) {
  if (const auto* coder = dynamic_cast<const TrieCoder*>(method.method.get())) {
    return coder;
  }
  return absl::InvalidArgumentError(method.info.name +
                                    " is not a counting trie");
}

// A file whose own checksum and fields are in order.
struct OpenedFile {
  NamedMethod method;
  uint32_t size = 0;
  uint64_t text_sum = 0;
  BitReader bits;

  // Judges what a decoder made of the bits.
  absl::Status Check(const absl::Status& decoded, std::string_view text) const {
    if (absl::IsDataLoss(decoded)) return About("damaged", decoded);
    RETURN_IF_ERROR(decoded);
    if (!bits.ok() || text.size() != size) {
      return DamagedFile("the bits are wrong or end too soon");
    }
    if (bits.remaining() >= 8) return DamagedFile("bits are left over");
    if (format::Checksum(text) != text_sum) {
      return DamagedFile("the text does not match its checksum");
    }
    return absl::OkStatus();
  }
};

// The fields between the magic and the file sum.
absl::StatusOr<std::string_view> UnsealFile(std::string_view file) {
  if (!file.starts_with(kCodedFileMagic)) {
    return absl::InvalidArgumentError("not a tally-lab file");
  }
  if (file.size() <= kCodedFileMagic.size() + kSumBytes) {
    return DamagedFile("cut short");
  }
  const std::string_view sealed = file.substr(0, file.size() - kSumBytes);
  if (format::Checksum(sealed) !=
      format::Load<uint64_t>(file.data() + sealed.size())) {
    return DamagedFile("changed or cut short, as its checksum does not match");
  }
  return sealed.substr(kCodedFileMagic.size());
}

absl::StatusOr<OpenedFile> OpenFile(std::string_view file,
                                    const DecodeOptions& options) {
  ASSIGN_OR_RETURN(const std::string_view fields, UnsealFile(file));
  format::ByteReader in(fields);
  if (const int version = in.Fixed<uint8_t>(); version != kCodedFileVersion) {
    return absl::UnimplementedError(
        absl::StrCat("needs a newer tally-lab: version ", version));
  }
  const std::string_view name = in.Bytes(in.Varint(kMaxMethodNameBytes));
  const uint64_t size = in.Varint(kMaxTextBytes);
  const auto text_sum = in.Fixed<uint64_t>();
  if (!in.ok()) return DamagedFile("bad header");

  absl::StatusOr<NamedMethod> method = FindMethod(name, options.threads);
  if (!method.ok() || !method->GetCoder().ok()) {
    return absl::UnimplementedError("needs a newer tally-lab: coder '" +
                                    Printable(name) + "'");
  }
  const uint64_t limit = options.max_size.value_or(
      std::max(kAlwaysDecodedBytes, kUsualExpansion * file.size()));
  if (size > limit) {
    return absl::ResourceExhaustedError(
        absl::StrCat("holds ", size, " bytes, over the limit of ", limit,
                     "; --max-size raises it"));
  }
  return OpenedFile{*std::move(method), static_cast<uint32_t>(size), text_sum,
                    BitReader(in.Bytes(in.remaining()))};
}

}  // namespace

absl::StatusOr<std::string> EncodeFile(const NamedMethod& method,
                                       std::string_view text,
                                       Encoding& encoding) {
  RETURN_IF_ERROR(CheckTextSize(text));
  ASSIGN_OR_RETURN(const Coder* coder, method.GetCoder());
  RETURN_IF_ERROR(coder->Encode(text, encoding));
  return WrapBits(method, coder->Restored(text), encoding.bits);
}

absl::StatusOr<std::string> EncodeFile(const NamedMethod& method,
                                       std::string_view text) {
  Encoding encoding;
  return EncodeFile(method, text, encoding);
}

absl::StatusOr<Quantities> Measure(const NamedMethod& method,
                                   std::string_view text) {
  RETURN_IF_ERROR(CheckTextSize(text));
  Quantities out;
  if (method.method->coder() != nullptr) {
    Encoding encoding;
    ASSIGN_OR_RETURN(const std::string file,
                     EncodeFile(method, text, encoding));
    const uint64_t bits = encoding.data_bits();
    out.Add("bits", bits);
    out.Add("bytes", encoding.paper_bytes());
    out.Add("header_bits", encoding.header_bits);
    out.Add("file_bytes", file.size());
    out.AddAll(encoding.notes);
    if (bits <= kMaxShownBits) {
      out.Add("bitstring", encoding.bits.Digits(encoding.data_begin(), bits));
    }
  }
  RETURN_IF_ERROR(method.method->Describe(text, out));
  return out;
}

absl::StatusOr<std::string> DecodeFile(std::string_view file,
                                       const DecodeOptions& options) {
  ASSIGN_OR_RETURN(OpenedFile opened, OpenFile(file, options));
  std::string text;
  const absl::Status decoded =
      opened.method.method->coder()->Decode(opened.bits, opened.size, text);
  RETURN_IF_ERROR(opened.Check(decoded, text));
  return text;
}

absl::StatusOr<std::string> EncodeTrieFile(const NamedMethod& method,
                                           const CountingTrie& trie) {
  ASSIGN_OR_RETURN(const TrieCoder* coder, TrieCoderOf(method));
  std::string text;
  RETURN_IF_ERROR(SpellAll(trie, text));
  Encoding encoding;
  RETURN_IF_ERROR(coder->Write(trie, encoding));
  return WrapBits(method, text, encoding.bits);
}

absl::StatusOr<CountingTrie> DecodeTrieFile(std::string_view file,
                                            const DecodeOptions& options) {
  ASSIGN_OR_RETURN(OpenedFile opened, OpenFile(file, options));
  ASSIGN_OR_RETURN(const TrieCoder* coder, TrieCoderOf(opened.method));
  absl::StatusOr<CountingTrie> trie = coder->Read(opened.bits, opened.size);
  std::string text;
  const absl::Status decoded =
      trie.ok() ? SpellAll(*trie, text) : trie.status();
  RETURN_IF_ERROR(opened.Check(decoded, text));
  RETURN_IF_ERROR(About("damaged", trie->Verify()));
  return trie;
}

void SealFile(std::string& file) {
  const size_t sealed = file.size() - kSumBytes;
  format::Store(format::Checksum({file.data(), sealed}), &file[sealed]);
}

}  // namespace tally::lab
