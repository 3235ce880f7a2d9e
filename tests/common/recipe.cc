#include "tests/common/recipe.h"

#include <algorithm>
#include <mutex>
#include <stdexcept>

#include "format/names.h"
#include "lib/index/segment/encode.h"
#include "lib/store/read/contents.h"

namespace tally::test {
namespace {

void Must(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

template <typename T>
T Must(absl::StatusOr<T> result) {
  Must(result.status());
  return *std::move(result);
}

class SparseContent final : public Content {
 public:
  SparseContent(std::string_view bytes, size_t shortest_hole)
      : rest_(bytes), hole_(shortest_hole, '\0') {}

  absl::StatusOr<Stretch> Next() override {
    const bool hole = rest_.starts_with(hole_);
    const std::string_view taken = rest_.substr(
        0, hole ? rest_.find_first_not_of('\0') : rest_.find(hole_));
    rest_.remove_prefix(taken.size());
    return hole ? Stretch{.hole = taken.size()} : Stretch{taken};
  }

 private:
  std::string_view rest_;
  std::string hole_;
};

}  // namespace

WriteOptions TinyOptions(TextCodec codec) {
  Layout layout = Layout::Tiny();
  layout.text_codec = codec;
  return {.parity_ppm = 0, .layout = layout, .read_back = true};
}

Recipe::Recipe(WriteOptions options, std::string bytes)
    : options_(std::move(options)) {
  // So that the layout's codec decides, whatever the earlier commits have.
  options_.format = options_.format.value_or(format::kLatestFormat);
  if (!bytes.empty()) {
    files_ = Must(
        ReadFiles(*Must(OpenBytes(bytes, {.keys = options_.encryption.keys}))));
  }
  file_ = std::make_shared<MemoryFile>(std::move(bytes));
}

Writer& Recipe::writer() {
  if (writer_) return *writer_;
  if (Must(file_->Size()) == 0) {
    writer_ = Must(Writer::Create(file_, options_));
  } else {
    options_.operation = format::Operation::kAdd;
    writer_ = Must(Writer::Update(file_, options_));
  }
  return *writer_;
}

Recipe& Recipe::PutContent(Member member, const std::string& bytes,
                           Content& content) {
  files_[member.path] = bytes;
  Must(writer().Put({std::move(member)}, content));
  return *this;
}

Recipe& Recipe::Put(Member member, const std::string& bytes) {
  if (member.type == MemberType::kFile) {
    MemoryContent content(bytes);
    return PutContent(std::move(member), bytes, content);
  }
  files_.erase(member.path);
  Must(writer().Put(std::move(member)));
  return *this;
}

Recipe& Recipe::File(const std::string& path, const std::string& bytes) {
  return Put({.path = path, .mode = 0644}, bytes);
}

Recipe& Recipe::Add(const Files& files) {
  for (const auto& [path, bytes] : files) File(path, bytes);
  return *this;
}

Recipe& Recipe::Sparse(const std::string& path, const std::string& bytes,
                       size_t shortest_hole) {
  SparseContent content(bytes, shortest_hole);
  return PutContent({.path = path, .mode = 0644}, bytes, content);
}

Recipe& Recipe::Stored(const std::string& path, const std::string& bytes) {
  Member member{.path = path, .mode = 0644};
  const format::PieceName name{0, member};
  const std::vector<Piece> pieces = {Piece::Of(bytes)};
  const SegmentId id = Must(writer().PutSegment(
      EncodeStored(bytes, pieces, format::EncodeNames({&name, 1}),
                   options_.layout),
      pieces));
  member.size = bytes.size();
  member.binary = bytes.find('\0') != std::string::npos;
  member.extents = {{bytes.size(), {id, 0}}};
  Must(writer().Put(std::move(member)));
  files_[path] = bytes;
  return *this;
}

Recipe& Recipe::Remove(const std::string& path) {
  Must(writer().Remove(path));
  files_.erase(path);
  return *this;
}

Recipe& Recipe::Commit() {
  Must(writer().Commit());
  writer_.reset();
  return *this;
}

Recipe& Recipe::Use(TextCodec codec) {
  if (writer_) Commit();
  options_.layout.text_codec = codec;
  return *this;
}

const std::shared_ptr<MemoryFile>& Recipe::file() {
  if (writer_ || Must(file_->Size()) == 0) Commit();
  return file_;
}

std::string Recipe::Bytes() { return file()->bytes(); }

std::unique_ptr<Archive> Recipe::Open() {
  return Must(OpenBytes(Bytes(), {.keys = options_.encryption.keys}));
}

absl::StatusOr<std::unique_ptr<Archive>> OpenBytes(std::string bytes,
                                                   OpenOptions options) {
  return Archive::Open(std::make_shared<MemoryFile>(std::move(bytes)),
                       std::move(options));
}

absl::StatusOr<Files> ReadFiles(const Archive& archive, int threads) {
  ASSIGN_OR_RETURN(const std::vector<Member> members, archive.catalog().All());
  std::mutex mutex;
  Files files;
  RETURN_IF_ERROR(
      VisitContents(archive, members, Visits::kConcurrent, {.threads = threads},
                    [&](size_t index, Content& content) {
                      if (members[index].type != MemberType::kFile)
                        return absl::OkStatus();
                      std::string bytes;
                      while (true) {
                        ASSIGN_OR_RETURN(const Stretch stretch, content.Next());
                        if (stretch.end()) break;
                        bytes.append(stretch.bytes).append(stretch.hole, '\0');
                      }
                      const std::lock_guard lock(mutex);
                      files[members[index].path] = std::move(bytes);
                      return absl::OkStatus();
                    }));
  return files;
}

Recipe RandomRecipe(std::mt19937& random, std::string_view alphabet,
                    WriteOptions options, std::optional<Codecs> codecs) {
  Recipe recipe(std::move(options));
  uint32_t steps = random() % 24;
  uint32_t turn = steps;
  const auto choose_codec = [&] {
    if (!codecs) return;
    const bool lines = codecs == Codecs::kMixed ? ++turn % 2 == 0
                                                : codecs == Codecs::kLineTries;
    recipe.Use(lines ? TextCodec::kLineTrie : TextCodec::kPieceTrie);
  };
  for (choose_codec(); steps > 0; --steps) {
    std::string path = random() % 2 ? "d/" : "";
    path += static_cast<char>('a' + random() % 6);
    const Files& files = recipe.files();
    const auto some_file = [&] {
      return *std::next(files.begin(), random() % files.size());
    };
    const uint32_t choice = random() % 16;
    if (choice < 2) {
      recipe.Commit();
      choose_codec();
    } else if (choice < 4 && !files.empty()) {
      recipe.Remove(some_file().first);
    } else if (choice < 7 && !files.empty()) {
      recipe.File(path, some_file().second);
    } else if (choice == 7) {
      std::string bytes;
      for (int i = 0; i < 3; ++i) {
        bytes += RandomText(random, alphabet, 6);
        bytes.append(random() % 5, '\0');
      }
      recipe.Sparse(path, bytes);
    } else if (choice == 8) {
      const std::string bytes = RandomText(random, alphabet, 40) + alphabet[0];
      recipe.Stored(path, bytes);
    } else {
      recipe.File(path, RandomText(random, alphabet, choice < 11 ? 700 : 40));
    }
  }
  recipe.file();
  return recipe;
}

}  // namespace tally::test
