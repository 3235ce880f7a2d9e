// Every public declaration of 1.0.0, as a program of that time may rely on it.
// This only has to compile and link.

#include <tally/change.h>
#include <tally/job.h>
#include <tally/member.h>
#include <tally/query.h>
#include <tally/reader.h>
#include <tally/source.h>
#include <tally/tally.h>
#include <tally/write.h>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace first_release {

using Bytes = std::string_view;
using Name = const std::string&;
using Names = std::vector<std::string>;
using SharedSource = std::shared_ptr<const tally::Source>;
using HearsPath = std::function<void(std::string_view)>;
using HearsStatus = std::function<void(const absl::Status&)>;
using Committed = absl::StatusOr<tally::CommitInfo>;

// Converts to T and to nothing else, so a field that it sets has just that
// type.
template <typename T>
struct Exactly {
  template <std::same_as<T> U>
  operator U() const {  // NOLINT(google-explicit-constructor)
    return U();
  }
};

// Designated initializers must be in order, so each of these holds the fields'
// names, types and order.
void SetEveryField() {
  const Exactly<bool> flag;
  const Exactly<uint32_t> u32;
  const Exactly<uint64_t> u64;
  const Exactly<std::string> text;
  const Exactly<Names> texts;
  using tally::ArchiveSet, tally::FoundLine, tally::MemberInfo;

  (void)tally::JobProgress{.done = u64, .total = u64};
  (void)tally::JobOptions{
      .threads = Exactly<int>(),
      .memory = u64,
      .progress = std::function<bool(const tally::JobProgress&)>(),
      .problem = HearsStatus(),
      .notice = HearsStatus()};
  (void)tally::ChangeOptions{.replace = flag,
                             .parity_ppm = std::optional<uint32_t>(),
                             .changed = HearsPath(),
                             .job = tally::JobOptions()};
  (void)tally::FileSet{.paths = texts,
                       .directory = text,
                       .exclude = texts,
                       .dereference = flag,
                       .checksum = flag};
  (void)ArchiveSet::Input{
      .path = text, .directory = text, .source = SharedSource()};
  (void)ArchiveSet{.inputs = std::vector<ArchiveSet::Input>(),
                   .on_conflict = tally::OnConflict(),
                   .conflict = HearsPath(),
                   .fast = flag};
  (void)MemberInfo{.path = text,
                   .type = MemberInfo::Type(),
                   .size = u64,
                   .mode = u32,
                   .mtime_seconds = Exactly<int64_t>(),
                   .mtime_nanoseconds = u32,
                   .uid = u32,
                   .gid = u32,
                   .user = text,
                   .group = text,
                   .link_target = text};
  (void)tally::CommitInfo{.number = u64, .members = u64, .content_bytes = u64};
  (void)tally::SearchQuery{.pattern = text,
                           .syntax = tally::Syntax(),
                           .ignore_case = flag,
                           .whole_words = flag,
                           .whole_lines = flag,
                           .invert = flag,
                           .skip_binary = flag,
                           .include = texts,
                           .exclude = texts,
                           .most_per_member = u64,
                           .sort_by_path = flag};
  (void)FoundLine::Match{.begin = Exactly<size_t>(), .end = Exactly<size_t>()};
  (void)FoundLine{.path = Exactly<Bytes>(),
                  .number = u64,
                  .offset = u64,
                  .text = Exactly<Bytes>(),
                  .matches = std::span<const FoundLine::Match>()};
  (void)tally::NextQuery{
      .prefix = text, .until = text, .length = u32, .most = u64};
  (void)tally::Continuation{.count = u64, .text = text};
  (void)tally::ReaderOptions{.at = std::optional<uint64_t>(),
                             .cache_bytes = u64,
                             .notice = HearsStatus()};
}

template <auto... kValues>
constexpr bool CountFromZero() {
  int next = 0;
  return ((static_cast<int>(kValues) == next++) && ...);
}

using Type = tally::MemberInfo::Type;
static_assert(
    CountFromZero<Type::kFile, Type::kDirectory, Type::kSymlink, Type::kFifo,
                  Type::kCharacterDevice, Type::kBlockDevice>());
static_assert(
    CountFromZero<tally::OnConflict::kFail, tally::OnConflict::kNewer,
                  tally::OnConflict::kFirst, tally::OnConflict::kLast>());
static_assert(CountFromZero<tally::Syntax::kBasic, tally::Syntax::kExtended,
                            tally::Syntax::kFixed, tally::Syntax::kPerl>());

static_assert(std::equality_comparable<tally::MemberInfo>);
static_assert(std::equality_comparable<tally::CommitInfo>);
static_assert(std::equality_comparable<tally::Continuation>);
static_assert(std::copyable<tally::Reader>);
static_assert(std::is_nothrow_move_constructible_v<tally::Transaction>);
static_assert(std::is_nothrow_move_assignable_v<tally::Transaction>);
static_assert(std::same_as<tally::v1::Reader, tally::Reader>);

// It overrides all that it had to then.
class OwnSource final : public tally::Source {
 public:
  const std::string& name() const override { return name_; }
  absl::StatusOr<uint64_t> Size() const override { return 0; }
  absl::Status Read(uint64_t, std::span<char>) const override { return {}; }

 private:
  std::string name_;
};

template <typename Expected>
void Gives(const std::same_as<Expected> auto&) {}

// With and without each default, and with the braces and literals that a new
// overload could make ambiguous.
void MakeEveryCall(Name name, const tally::Reader& reader,
                   tally::Transaction& change) {
  using absl::Status, absl::StatusOr, tally::Reader, tally::Transaction;
  const auto visit = [](const auto&) { return true; };
  const auto source = std::make_shared<OwnSource>();

  Gives<StatusOr<Reader>>(Reader::Open(name));
  Gives<StatusOr<Reader>>(Reader::Open("a", {}));
  Gives<StatusOr<Reader>>(Reader::Open(source));
  Gives<StatusOr<Reader>>(Reader::Open(source, {.at = 1}));
  Gives<tally::CommitInfo>(reader.commit());
  Gives<Status>(reader.List({}, visit));
  Gives<StatusOr<std::optional<tally::MemberInfo>>>(reader.Find("a"));
  Gives<StatusOr<std::string>>(reader.Read("a"));
  Gives<StatusOr<std::string>>(reader.Read(name, 0));
  Gives<StatusOr<std::string>>(reader.Read(Bytes(), 0, 0));
  Gives<StatusOr<uint64_t>>(reader.Count("a"));
  Gives<StatusOr<uint64_t>>(reader.Count({"a", 1}, {}));
  Gives<StatusOr<std::vector<tally::Continuation>>>(reader.Next({}));
  Gives<StatusOr<std::vector<tally::Continuation>>>(reader.Next({"a"}, {}));
  Gives<Status>(reader.Search({}, visit));
  Gives<Status>(reader.Search({.pattern = "a"}, visit, {}));

  Gives<Committed>(tally::PackFiles(name, {}));
  Gives<Committed>(tally::PackFiles("a", {.paths = {"b"}}, {}));
  Gives<Committed>(tally::AddFiles(name, {}));
  Gives<Committed>(tally::AddFiles("a", {}, {}));
  Gives<Committed>(tally::RemoveMembers(name, {}));
  Gives<Committed>(tally::RemoveMembers("a", {"b"}, {}));
  Gives<Committed>(tally::Merge(name, {}));
  Gives<Committed>(tally::Merge("a", {}, {}));
  Gives<Committed>(tally::Compact(name));
  Gives<Committed>(tally::Compact("a", {}));
  Gives<Committed>(tally::Compact("a", {.parity_ppm = 0}));

  Gives<StatusOr<Transaction>>(Transaction::Create(name));
  Gives<StatusOr<Transaction>>(Transaction::Create("a", {}));
  Gives<StatusOr<Transaction>>(Transaction::Update(name));
  Gives<StatusOr<Transaction>>(Transaction::Update("a", {}));
  Gives<Status>(change.Put({}));
  Gives<Status>(change.Put({.path = "a"}, "b"));
  Gives<Status>(change.Put({.path = "a"}, *source));
  Gives<StatusOr<bool>>(change.Remove("a"));
  Gives<Committed>(change.Commit());
}

}  // namespace first_release
