#include "lib/files/convert/foreign_writer.h"

#include <cerrno>

#include "lib/files/common/inode.h"
#include "lib/support/base/utf8.h"

namespace tally {

ForeignWriter::ForeignWriter(const Libarchive& lib, File& file)
    : lib_(lib),
      file_(file),
      handle_(lib.archive_write_new(), lib.archive_free) {}

// Freeing the handle closes it, which would make a partial output look whole.
ForeignWriter::~ForeignWriter() { file_status_.Update(absl::CancelledError()); }

ForeignWriter::Opened ForeignWriter::New(File& file) {
  ASSIGN_OR_RETURN(const Libarchive* lib, Libarchive::Load());
  std::unique_ptr<ForeignWriter> writer(new ForeignWriter(*lib, file));
  if (writer->handle_ == nullptr) return SystemError(file.name(), ENOMEM);
  return writer;
}

ForeignWriter::Opened ForeignWriter::OpenZip(File& file) {
  ASSIGN_OR_RETURN(auto writer, New(file));
  RETURN_IF_ERROR(writer->Check(
      writer->lib_.archive_write_set_format_zip(writer->handle_.get())));
  RETURN_IF_ERROR(writer->OpenFile());
  return writer;
}

ForeignWriter::Opened ForeignWriter::OpenCompressed(int filter, File& file) {
  ASSIGN_OR_RETURN(auto writer, New(file));
  const Libarchive& lib = writer->lib_;
  archive* const handle = writer->handle_.get();
  RETURN_IF_ERROR(writer->Check(lib.archive_write_set_format_raw(handle)));
  RETURN_IF_ERROR(writer->Check(lib.archive_write_add_filter(handle, filter)));
  RETURN_IF_ERROR(writer->OpenFile());
  RETURN_IF_ERROR(writer->BeginEntry({.path = "data"}));
  return writer;
}

absl::Status ForeignWriter::OpenFile() {
  lib_.archive_write_set_bytes_in_last_block(handle_.get(), 1);
  return Check(lib_.archive_write_open(handle_.get(), this, nullptr, WriteFile,
                                       nullptr));
}

la_ssize_t ForeignWriter::WriteFile(archive*, void* writer, const void* bytes,
                                    size_t size) {
  ForeignWriter& self = *static_cast<ForeignWriter*>(writer);
  if (self.file_status_.ok()) {
    self.file_status_ =
        self.file_.Write(self.offset_, {static_cast<const char*>(bytes), size});
  }
  self.offset_ += size;
  // A failure is kept from libarchive, which would leak its buffers.
  return static_cast<la_ssize_t>(size);
}

absl::Status ForeignWriter::Check(int result) const {
  RETURN_IF_ERROR(file_status_);
  return result == ARCHIVE_OK
             ? absl::OkStatus()
             : About(file_.name(), lib_.Failure(handle_.get()));
}

absl::Status ForeignWriter::BeginEntry(const Member& member) {
  // The locale decides whether a zip's name is flagged as UTF-8.
  using enum ScopedLocale::Charset;
  const ScopedLocale locale(IsUtf8(member.path) ? kUtf8 : kBytes);

  const std::unique_ptr<archive_entry, void (*)(archive_entry*)> owned(
      lib_.archive_entry_new(), lib_.archive_entry_free);
  archive_entry* const entry = owned.get();
  if (entry == nullptr) return SystemError(file_.name(), ENOMEM);
  lib_.archive_entry_copy_pathname(entry, member.path.c_str());
  lib_.archive_entry_set_mode(entry, ModeOfType(member.type) | member.mode);
  lib_.archive_entry_set_mtime(entry, member.mtime.seconds,
                               member.mtime.nanoseconds);
  lib_.archive_entry_set_uid(entry, member.owner->uid);
  lib_.archive_entry_set_gid(entry, member.owner->gid);
  lib_.archive_entry_set_size(entry, member.size);
  if (member.type == MemberType::kSymlink) {
    lib_.archive_entry_copy_symlink(entry, member.extras->link_target.c_str());
  }
  return Check(lib_.archive_write_header(handle_.get(), entry));
}

absl::Status ForeignWriter::Write(std::string_view bytes) {
  while (!bytes.empty()) {
    const la_ssize_t wrote =
        lib_.archive_write_data(handle_.get(), bytes.data(), bytes.size());
    RETURN_IF_ERROR(Check(wrote > 0 ? ARCHIVE_OK : ARCHIVE_FATAL));
    bytes.remove_prefix(wrote);
  }
  return absl::OkStatus();
}

absl::Status ForeignWriter::Close() {
  return Check(lib_.archive_write_close(handle_.get()));
}

}  // namespace tally
