// Any bytes as a tar, a zip or a 7z. If they import, the archive must read
// back, and hold only paths that are safe to extract.

#include "lib/files/convert/import.h"

#include <atomic>

#include "absl/strings/str_format.h"
#include "format/bytes.h"
#include "fuzz/harness.h"
#include "lib/files/convert/seven_zip_reader.h"
#include "lib/store/read/select.h"
#include "tests/common/foreign_archives.h"

namespace tally::fuzz {
namespace {

void ResealTar(std::string& bytes) {
  for (size_t at = 0; at + 512 <= bytes.size(); at += 512) {
    if (bytes.compare(at + 257, 5, "ustar") != 0) continue;
    bytes.replace(at + 148, 8, 8, ' ');
    unsigned sum = 0;
    for (const char byte : bytes.substr(at, 512)) {
      sum += static_cast<uint8_t>(byte);
    }
    bytes.replace(at + 148, 6, absl::StrFormat("%06o", sum));
  }
}

// Makes all from the header's offset on the header.
void ResealSevenZip(std::string& bytes) {
  if (bytes.size() < 32 || !bytes.starts_with(kSevenZipSignature)) return;
  const auto offset = format::Load<uint64_t>(&bytes[12]);
  if (offset > bytes.size() - 32) return;
  const std::string header = bytes.substr(32 + offset);
  format::Store<uint64_t>(header.size(), &bytes[20]);
  format::Store(test::ZipCrc(header), &bytes[28]);
  format::Store(test::ZipCrc(bytes.substr(12, 20)), &bytes[8]);
}

// Stops an import of more than a little text.
class StepLimit final : public Watcher {
 public:
  void Expect(uint64_t) override {}
  bool Advance(uint64_t) override { return ++steps_ < 200; }

 private:
  std::atomic<int> steps_ = 0;
};

void ImportAndRead(const std::string& bytes, bool decompress) {
  StepLimit limit;
  WriteOptions options = test::TinyOptions();
  options.resources.progress = Progress(&limit);
  options.read_back = true;
  const auto file = std::make_shared<MemoryFile>();
  const auto writer = Writer::Create(file, options);
  RequireOk(writer.status());
  const ImportSet set = {{{.source = std::make_shared<MemoryFile>(bytes)}},
                         decompress};
  const absl::Status imported = ImportEntries(set, {}, **writer);
  Require(!absl::IsInternal(imported), "an input caused an internal error");
  if (!imported.ok() || !(*writer)->Commit().ok()) return;

  const auto archive = test::OpenBytes(file->bytes());
  RequireOk(archive.status());
  const auto members = (*archive)->catalog().All();
  RequireOk(members.status());
  for (const Member& member : *members) {
    Require(MemberPath(member.path) == member.path, "an unsafe path");
  }
  if (IsSmall(**archive)) RequireOk(test::ReadFiles(**archive).status());
}

}  // namespace
}  // namespace tally::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::string bytes(tally::fuzz::AsText(data, size));
  tally::fuzz::ImportAndRead(bytes, /*decompress=*/false);
  tally::fuzz::ResealTar(bytes);
  tally::fuzz::ResealSevenZip(bytes);
  tally::fuzz::ImportAndRead(bytes, /*decompress=*/true);
  return 0;
}
