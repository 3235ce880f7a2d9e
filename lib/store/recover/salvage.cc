#include "lib/store/recover/salvage.h"

#include <algorithm>
#include <map>

#include "format/parity.h"
#include "lib/store/read/contents.h"
#include "lib/store/read/key_tables.h"
#include "lib/store/recover/frames.h"
#include "lib/store/recover/survivors.h"
#include "lib/support/io/bad_sectors.h"

namespace tally {

absl::StatusOr<SalvageReport> Salvage(
    const std::shared_ptr<const Source>& source, std::shared_ptr<File> out,
    WriteOptions options) {
  EncryptionOptions& encryption = options.encryption;
  ASSIGN_OR_RETURN(const bool encrypted, LooksEncrypted(*source));
  if (encrypted) {
    ASSIGN_OR_RETURN(
        encryption.inherited,
        UnlockArchive(*source, encryption.keys.get(), options.mended));
  } else if (encryption.keys) {
    // The key may be meant for the output alone, so this is no failure.
    const absl::Status plain =
        encryption.keys->ReportUnencrypted(source->name());
    if (!plain.ok() && options.mended) options.mended(plain);
  }
  const crypt::ArchiveKey::Pointer key = encryption.inherited;
  ASSIGN_OR_RETURN(Survivors survivors, FindSurvivors({source, nullptr, key}));
  SalvageReport salvaged{.lost = std::move(survivors.lost),
                         .outdated = std::move(survivors.outdated),
                         .unaccounted = survivors.unaccounted,
                         .unconfirmed = std::move(survivors.unconfirmed)};
  if (!options.note) options.note = std::move(survivors.note);
  options.parity_ppm = options.parity_ppm.value_or(
      std::max(survivors.commit.parity_ppm, format::kDefaultParityPpm));
  options.format =
      options.format.value_or(survivors.commit.requirements.format());
  const Archive remains(
      {std::make_shared<ZeroFillingSource>(source), nullptr, key},
      {std::move(survivors.commit)});

  // Decoding and sorting share the memory.
  const Resources reading{1, options.resources.memory / 2};
  options.resources.memory -= reading.memory;
  options.operation = format::Operation::kSalvage;
  options.read_back = true;
  ASSIGN_OR_RETURN(const auto writer,
                   Writer::Create(std::move(out), std::move(options)));
  writer->meter().Expect(DataBytes(survivors.members));

  std::map<uint64_t, uint64_t> link_groups;
  const auto save = [&](size_t index, Content& content) {
    Member member = survivors.members[index];
    if (member.link_group != 0) {
      uint64_t& group = link_groups[member.link_group];
      if (group == 0) group = writer->NewLinkGroup();
      member.link_group = group;
    }
    absl::Status put = member.type == MemberType::kFile
                           ? writer->Put({member}, content)
                           : writer->Put(member);
    RETURN_IF_ERROR(writer->status());
    if (!absl::IsDataLoss(put)) return put;
    salvaged.lost.push_back(member.path);
    std::erase(salvaged.outdated, member.path);
    std::erase(salvaged.unconfirmed, member.path);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(VisitContents(remains, survivors.members, Visits::kSerial,
                                reading, save));
  ASSIGN_OR_RETURN(const format::Commit commit, writer->Commit());
  salvaged.members = commit.members;
  std::ranges::sort(salvaged.lost);
  return salvaged;
}

}  // namespace tally
