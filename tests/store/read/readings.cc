#include "tests/store/read/readings.h"

#include <random>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "format/header.h"
#include "format/status.h"

namespace tally::test {
namespace {

class CollectingSink final : public Sink {
 public:
  const std::string& name() const override { return name_; }
  absl::Status Append(std::string_view more) override {
    bytes += more;
    return absl::OkStatus();
  }

  std::string bytes;

 private:
  const std::string name_ = "sink";
};

ReaderSet SetOfSources(const Sources& sources) {
  return {std::vector<std::string>(sources.size(), "memory"),
          [sources](size_t i) { return sources[i]; },
          {}};
}

}  // namespace

Answer GrepSources(const Sources& sources, const SearchRequest& request,
                   const JobOptions& job) {
  CollectingSink out;
  RETURN_IF_ERROR(
      PrintSearch(SetOfSources(sources), request, {}, out, job).status());
  return out.bytes;
}

Answer CountInSources(const Sources& sources, const std::string& bytes,
                      const JobOptions& job) {
  const CountQuery query = {bytes};
  ASSIGN_OR_RETURN(const auto counts,
                   CountEach(SetOfSources(sources), {&query, 1}, job));
  return absl::StrCat(counts[0]);
}

Answer ExportSource(const Sources& sources, const JobOptions& job) {
  ASSIGN_OR_RETURN(const Reader reader, Reader::Open(sources[0]));
  CollectingSink out;
  RETURN_IF_ERROR(
      Export(reader, out, {.format = ExportFormat::kTar, .job = job}));
  return out.bytes;
}

Answer VerifySource(const Sources& sources, const JobOptions& job) {
  ASSIGN_OR_RETURN(const Reader reader, Reader::Open(sources[0]));
  ASSIGN_OR_RETURN(const VerifyReport report, Verify(reader, job));
  return report.sound() ? "sound" : "damaged";
}

Answer MergeSources(const Sources& sources, bool fast, const JobOptions& job) {
  ArchiveSet set = {.fast = fast};
  for (const auto& source : sources) {
    set.inputs.push_back(
        {.directory = absl::StrCat(set.inputs.size()), .source = source});
  }
  CollectingSink out;
  RETURN_IF_ERROR(Merge(out, set, {.job = job}).status());
  return out.bytes;
}

Answer ListSource(const Sources& sources, const std::string& name) {
  ASSIGN_OR_RETURN(const Reader reader, Reader::Open(sources[0]));
  std::string paths;
  RETURN_IF_ERROR(reader.Select({name}, [&](const MemberInfo& member) {
    paths += member.path + "\n";
    return true;
  }));
  return paths;
}

Answer NextInSources(const Sources& sources, const std::string& prefix,
                     const JobOptions& job) {
  ASSIGN_OR_RETURN(const auto found,
                   FindNext(SetOfSources(sources), {.prefix = prefix}, job));
  std::string text;
  for (const Continuation& next : found)
    absl::StrAppend(&text, next.text, next.count);
  return text;
}

std::string WithLongTail(std::string bytes) {
  std::mt19937 random(1);
  bytes = Recipe({.parity_ppm = 0}, bytes)
              .Stored("tail", RandomBytes(random, 20 << 10))
              .Commit()
              .Remove("tail")
              .Bytes();
  const auto archive = OpenBytes(bytes).value();
  bytes.replace(
      0, format::kHeaderBytes,
      format::EncodeHeader({archive->commit().requirements, archive->end()}));
  return bytes.append(128 << 10, 'x');
}

Recipe WithLongStart(const WriteOptions& options) {
  std::mt19937 random(2);
  return Recipe(
      options,
      Recipe({.parity_ppm = 0})
          .Stored("start", RandomBytes(random, format::kEncryptedStartBytes))
          .Commit()
          .Remove("start")
          .Bytes());
}

}  // namespace tally::test
