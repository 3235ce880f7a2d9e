#include "lib/files/convert/import.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "lib/files/common/streams.h"
#include "lib/files/convert/decompress.h"
#include "lib/files/convert/entry.h"
#include "lib/files/convert/foreign_reader.h"
#include "lib/files/pack/clearing.h"
#include "lib/store/read/select.h"
#include "lib/support/base/descriptor.h"
#include "lib/support/io/temporary_name.h"

namespace tally {
namespace {

// Shows a content's first stretch before it is read.
class PeekedContent final : public Content {
 public:
  explicit PeekedContent(Content& content)
      : content_(content), first_(content.Next()) {}

  // Empty on failure, which Next then returns.
  std::string_view head() const { return first_.ok() ? first_->bytes : ""; }

  absl::StatusOr<Stretch> Next() override {
    return std::exchange(begun_, true) ? content_.Next() : first_;
  }

 private:
  Content& content_;
  absl::StatusOr<Stretch> first_;
  bool begun_ = false;
};

bool IsZipOr7z(std::string_view head) {
  return head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06") ||
         head.starts_with("7z\xbc\xaf\x27\x1c");
}

// Tars from before POSIX have no signature.
bool IsTar(std::string_view head) {
  constexpr size_t kSignatureOffset = 257;
  return head.size() > kSignatureOffset &&
         head.substr(kSignatureOffset).starts_with("ustar");
}

// Nothing unless all are regular files.
std::optional<uint64_t> TotalSize(std::span<const std::string> paths) {
  uint64_t total = 0;
  for (const std::string& path : paths) {
    struct stat status;
    const int result = path == "-" ? fstat(STDIN_FILENO, &status)
                                   : stat(path.c_str(), &status);
    if (result != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
    total += status.st_size;
  }
  return total;
}

absl::StatusOr<Descriptor> Spool(Content& content) {
  const std::string directory = ScratchDirectory();
  auto file = CreatePendingFile(directory, 0600);
  if (!file.ok()) return About(directory, file.status());
  RETURN_IF_ERROR(WriteContent(content, file->descriptor.get(), directory));
  return std::move(file->descriptor);
}

class Importer {
 public:
  Importer(const Listener& listener, Writer& writer)
      : listener_(listener), writer_(writer), clearing_(writer, listener) {}

  absl::Status ImportFile(int fd, std::string name) {
    name_ = std::move(name);
    const bool rewinds = lseek(fd, 0, SEEK_CUR) == 0;
    StreamContent stream(fd, name_);
    PeekedContent raw(stream);
    if (const auto compression = CompressionOf(raw.head())) {
      ASSIGN_OR_RETURN(const auto plain, Decompress(*compression, raw, name_));
      PeekedContent peeked(*plain);
      return ImportStream(peeked);
    }
    if (IsZipOr7z(raw.head()) && rewinds && lseek(fd, 0, SEEK_SET) == 0) {
      return ImportZipOr7z(fd);
    }
    return ImportStream(raw);
  }

 private:
  // Either way the stream is read to its end, where its checksum may lie.
  absl::Status ImportStream(PeekedContent& stream) {
    if (IsZipOr7z(stream.head())) {
      ASSIGN_OR_RETURN(const Descriptor spooled, Spool(stream));
      return ImportZipOr7z(spooled.get());
    }
    ASSIGN_OR_RETURN(const auto reader, ForeignReader::OpenTar(stream, name_));
    return ImportEntries(*reader);
  }

  absl::Status ImportZipOr7z(int fd) {
    const Utf8Locale utf8;
    ASSIGN_OR_RETURN(const auto reader, ForeignReader::OpenZipOr7z(fd, name_));
    return ImportEntries(*reader);
  }

  absl::Status ImportEntries(ForeignReader& reader) {
    EntryTranslator translator(reader, listener_);
    while (true) {
      ASSIGN_OR_RETURN(archive_entry* const entry,
                       reader.NextEntry(listener_.warning));
      if (entry == nullptr) return absl::OkStatus();
      RETURN_IF_ERROR(writer_.meter().Advance(0));
      RETURN_IF_ERROR(ImportEntry(reader, translator, entry));
    }
  }

  absl::Status ImportEntry(ForeignReader& reader, EntryTranslator& translator,
                           archive_entry* entry) {
    const Libarchive& lib = reader.library();
    const char* const given = lib.archive_entry_pathname(entry);
    if (given == nullptr) {
      return About(name_, absl::DataLossError("an entry has no readable name"));
    }
    std::string path = MemberPath(given);
    if (absl::StrCat("/", given, "/").find("/../") != std::string::npos) {
      listener_.notice(Remark(given, "stored without all up to its \"..\""));
    }
    if (const char* const target = lib.archive_entry_hardlink(entry)) {
      return PutLink(std::move(path), MemberPath(target));
    }

    std::optional<Member> member = translator.Translate(entry, std::move(path));
    if (!member) listener_.notice(Remark(given, "socket skipped"));
    if (!member || !Admits(*member)) return absl::OkStatus();
    // The writer goes first, as it refuses a path of absurd length.
    RETURN_IF_ERROR(member->type == MemberType::kFile
                        ? writer_.Put({*member}, reader)
                        : writer_.Put(*member));
    return clearing_.MakeWayFor(*member);
  }

  absl::Status PutLink(std::string path, const std::string& target_path) {
    ASSIGN_OR_RETURN(std::optional<Member> target, writer_.Find(target_path));
    if (!target || target->type == MemberType::kDirectory) {
      listener_.warning(
          Remark(path, "left out, as it links to no file: " + target_path));
      return absl::OkStatus();
    }
    Member link = *target;
    link.path = std::move(path);
    if (link.path == target_path || !Admits(link)) return absl::OkStatus();
    if (link.link_group == 0) {
      link.link_group = target->link_group = writer_.NewLinkGroup();
      RETURN_IF_ERROR(writer_.Put(*std::move(target)));
    }
    RETURN_IF_ERROR(writer_.Put(link));
    return clearing_.MakeWayFor(link);
  }

  // As with tar, a file does not replace a directory that this job has filled.
  bool Admits(const Member& member) const {
    if (member.type == MemberType::kDirectory) return !member.path.empty();
    if (!member.path.empty() && !clearing_.HasNewMembersBelow(member.path)) {
      return true;
    }
    listener_.warning(Remark(member.path.empty() ? "." : member.path,
                             "left out, as a directory has that name"));
    return false;
  }

  absl::Status Remark(std::string_view entry, const std::string& what) const {
    return About(name_, About(entry, absl::InvalidArgumentError(what)));
  }

  const Listener& listener_;
  Writer& writer_;
  Clearing clearing_;
  std::string name_;
};

}  // namespace

absl::Status Import(std::span<const std::string> paths,
                    const Listener& listener, Writer& writer) {
  // How much content an input holds is not known until its end, so progress
  // goes by how much of the input has been read.
  Meter& meter = writer.meter();
  const std::optional<uint64_t> total = TotalSize(paths);
  if (total) meter.Expect(*total);

  Importer importer(listener, writer);
  for (const std::string& path : paths) {
    ASSIGN_OR_RETURN(const NamedStream input, NamedStream::Open(path));
    if (total) {
      meter.SetGauge([&] {
        return std::max<off_t>(lseek(input.fd.get(), 0, SEEK_CUR), 0);
      });
    }
    const absl::Cleanup unset = [&] { meter.SetGauge(nullptr); };
    RETURN_IF_ERROR(importer.ImportFile(input.fd.get(), input.name));
  }
  return absl::OkStatus();
}

bool LooksImportable(const std::string& path) {
  if (path == "-" || !TotalSize({&path, 1})) return false;
  const auto input = NamedStream::Open(path);
  if (!input.ok()) return false;
  StreamContent stream(input->fd.get(), path);
  PeekedContent raw(stream);
  const auto compression = CompressionOf(raw.head());
  if (!compression) return IsTar(raw.head()) || IsZipOr7z(raw.head());
  const auto plain = Decompress(*compression, raw, path);
  return plain.ok() && IsTar(PeekedContent(**plain).head());
}

}  // namespace tally
