#include "lib/include/tally/write.h"

#include <memory>
#include <string>
#include <utility>

#include "lib/c/change.h"
#include "lib/c/io.h"
#include "lib/c/members.h"

struct tally_writer {
  std::unique_ptr<tally::Sink> sink;  // If it has one. It outlives the next.
  tally::Transaction transaction;
};

namespace tally::c {
namespace {

absl::StatusOr<ArchiveSet> ArchiveSetOf(const tally_input* const* inputs,
                                        const tally_merge_options* given) {
  ASSIGN_OR_RETURN(const tally_merge_options fields, Load(given));
  RETURN_IF_ERROR(CheckFlags(fields.flags, TALLY_MERGE_FAST));
  ArchiveSet set;
  set.fast = fields.flags & TALLY_MERGE_FAST;
  ASSIGN_OR_RETURN(
      set.on_conflict,
      Choose(fields.on_conflict, {OnConflict::kFail, OnConflict::kNewer,
                                  OnConflict::kFirst, OnConflict::kLast}));
  ASSIGN_OR_RETURN(const auto each, InputsOf(inputs, InputUse::kMerge));
  for (const GivenInput& input : each) {
    set.inputs.push_back({input.location, input.directory, input.source});
  }
  return set;
}

}  // namespace
}  // namespace tally::c

namespace c = tally::c;

tally_error* tally_merge(const char* archive, const tally_input* const* inputs,
                         const tally_merge_options* options,
                         const tally_change* change, tally_commit* commit) {
  return c::RunChange(change, commit, [&](const auto& own) -> c::Committed {
    ASSIGN_OR_RETURN(tally::ArchiveSet set, c::ArchiveSetOf(inputs, options));
    set.remote = own.remote;
    return c::WriteTo(archive, own.sink, [&](auto&& out) {
      return tally::Merge(out, set, own.options);
    });
  });
}

tally_error* tally_writer_create(const char* archive,
                                 const tally_change* change,
                                 tally_writer** writer) {
  return c::Give(writer, [&]() -> absl::StatusOr<tally_writer*> {
    ASSIGN_OR_RETURN(const c::GivenChange own, c::ChangeOf(change));
    RETURN_IF_ERROR(c::CheckOneOutput(archive, own.sink));
    ASSIGN_OR_RETURN(auto sink, c::SinkOf(own.sink));
    ASSIGN_OR_RETURN(auto transaction,
                     sink ? tally::Transaction::Create(*sink, own.options)
                          : tally::Transaction::Create(archive, own.options));
    return new tally_writer{std::move(sink), std::move(transaction)};
  });
}

tally_error* tally_writer_update(const char* archive,
                                 const tally_change* change,
                                 tally_writer** writer) {
  return c::Give(writer, [&]() -> absl::StatusOr<tally_writer*> {
    ASSIGN_OR_RETURN(const c::GivenChange own, c::ChangeOf(change));
    ASSIGN_OR_RETURN(const std::string path, c::PathToUpdate(archive, own));
    ASSIGN_OR_RETURN(auto transaction,
                     tally::Transaction::Update(path, own.options));
    return new tally_writer{nullptr, std::move(transaction)};
  });
}

tally_error* tally_writer_put(tally_writer* writer, const tally_member* member,
                              tally_bytes content) {
  return c::Run([&]() -> absl::Status {
    RETURN_IF_ERROR(c::Need(writer));
    ASSIGN_OR_RETURN(const tally::MemberInfo info, c::MemberInfoOf(member));
    ASSIGN_OR_RETURN(const std::string_view bytes, c::ViewOf(content));
    return writer->transaction.Put(info, bytes);
  });
}

tally_error* tally_writer_put_source(tally_writer* writer,
                                     const tally_member* member,
                                     const tally_source* content) {
  return c::Run([&]() -> absl::Status {
    RETURN_IF_ERROR(c::Need(writer, content));
    ASSIGN_OR_RETURN(const tally::MemberInfo info, c::MemberInfoOf(member));
    ASSIGN_OR_RETURN(const auto source, c::SourceOf(content));
    return writer->transaction.Put(info, *source);
  });
}

tally_error* tally_writer_put_stream(tally_writer* writer,
                                     const tally_member* member,
                                     const tally_stream* content) {
  return c::Run([&]() -> absl::Status {
    RETURN_IF_ERROR(c::Need(writer, content));
    ASSIGN_OR_RETURN(const tally::MemberInfo info, c::MemberInfoOf(member));
    ASSIGN_OR_RETURN(const auto stream, c::StreamOf(content));
    return writer->transaction.Put(info, *stream);
  });
}

tally_error* tally_writer_remove(tally_writer* writer, const char* path,
                                 int* found) {
  return c::Give(found, [&]() -> absl::StatusOr<int> {
    RETURN_IF_ERROR(c::Need(writer, path));
    ASSIGN_OR_RETURN(const bool removed, writer->transaction.Remove(path));
    return removed ? 1 : 0;
  });
}

tally_error* tally_writer_new_link_group(tally_writer* writer,
                                         uint64_t* group) {
  return c::Give(group, [&]() -> absl::StatusOr<uint64_t> {
    RETURN_IF_ERROR(c::Need(writer));
    return writer->transaction.NewLinkGroup();
  });
}

tally_error* tally_writer_commit(tally_writer* writer, tally_commit* commit) {
  return c::Run([&]() -> absl::Status {
    RETURN_IF_ERROR(c::Need(writer));
    return c::StoreCommit(writer->transaction.Commit(), commit);
  });
}

void tally_writer_free(tally_writer* writer) { delete writer; }
