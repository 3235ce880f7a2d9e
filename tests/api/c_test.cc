// What is peculiar to the C interface. The Python package's tests call each of
// its functions, and tests/package/run builds a C99 program against it.

#include <gtest/gtest.h>

#include <cstring>
#include <memory>
#include <string>

#include "lib/include/tally/tally_c.h"
#include "tests/api/archives.h"

namespace tally::test {
namespace {

tally_code CodeOfC(tally_error* error) {
  const tally_code code = tally_error_code(error);
  tally_error_free(error);
  return code;
}

tally_bytes BytesForC(const char* text) { return {text, std::strlen(text)}; }

class CApi : public Api {
 protected:
  using Opened = std::unique_ptr<tally_archive, void (*)(tally_archive*)>;

  static Opened Open(const std::string& path) {
    tally_archive* archive = nullptr;
    EXPECT_EQ(CodeOfC(tally_open(path.c_str(), nullptr, &archive)), TALLY_OK);
    return {archive, tally_archive_free};
  }

  const std::string path_ = Make("a.tly", {{"x", "Ab\nab ab\n"}, {"y", "b"}});
  const tally_bytes pattern_ = BytesForC("ab");
};

TEST_F(CApi, TakesOptionsOfEarlierAndLaterReleases) {
  const Opened archive = Open(path_);
  struct {
    tally_count_options known;
    uint64_t later;
  } options = {{sizeof options, TALLY_COUNT_IGNORE_CASE}, 0};
  uint64_t count = 0;
  const auto run = [&] {
    return CodeOfC(
        tally_count(archive.get(), &pattern_, 1, &options.known, &count));
  };
  EXPECT_EQ(run(), TALLY_OK);
  EXPECT_EQ(count, 3);
  options.later = 1;
  EXPECT_EQ(run(), TALLY_UNIMPLEMENTED);

  options.known.struct_size = sizeof(size_t);  // It has no flags yet.
  EXPECT_EQ(run(), TALLY_OK);
  EXPECT_EQ(count, 2);
  options.known.struct_size = 0;
  EXPECT_EQ(run(), TALLY_INVALID_ARGUMENT);
  options.known = {sizeof options.known, 1 << 20};
  EXPECT_EQ(run(), TALLY_UNIMPLEMENTED);
}

TEST_F(CApi, RefusesNullsAndClearsWhatItWasToGive) {
  const Opened archive = Open(path_);
  tally_archive* other = archive.get();
  EXPECT_EQ(CodeOfC(tally_open(nullptr, nullptr, &other)),
            TALLY_INVALID_ARGUMENT);
  EXPECT_EQ(other, nullptr);
  tally_batch* batch = nullptr;
  tally_search* search = nullptr;
  const tally_bytes no_data = {nullptr, 1};
  for (tally_error* error :
       {tally_open(path_.c_str(), nullptr, nullptr),
        tally_list(nullptr, nullptr, nullptr, &batch),
        tally_find(archive.get(), nullptr, &batch),
        tally_count(archive.get(), &pattern_, 1, nullptr, nullptr),
        tally_search_start(archive.get(), &no_data, 1, nullptr, &search),
        tally_search_next(nullptr, &batch),
        tally_pack(nullptr, nullptr, nullptr, nullptr),
        tally_merge("b.tly", nullptr, nullptr, nullptr, nullptr),
        tally_writer_commit(nullptr, nullptr)}) {
    EXPECT_STRNE(tally_error_message(error), "");
    EXPECT_EQ(CodeOfC(error), TALLY_INVALID_ARGUMENT);
  }
}

TEST_F(CApi, HandlesAndBatchesOutliveWhatTheyCameFrom) {
  tally_cancel* cancel = nullptr;
  ASSERT_EQ(CodeOfC(tally_cancel_new(&cancel)), TALLY_OK);
  const tally_job job = {.struct_size = sizeof job, .cancel = cancel};
  const tally_search_options options = {.struct_size = sizeof options,
                                        .job = &job};
  tally_search* search = nullptr;
  ASSERT_EQ(CodeOfC(tally_search_start(Open(path_).get(), &pattern_, 1,
                                       &options, &search)),
            TALLY_OK);
  tally_cancel_free(cancel);
  tally_batch *batch = nullptr, *last = nullptr;
  ASSERT_EQ(CodeOfC(tally_search_next(search, &batch)), TALLY_OK);
  ASSERT_EQ(CodeOfC(tally_search_next(search, &last)), TALLY_OK);
  tally_search_free(search);

  EXPECT_EQ(last, nullptr);
  EXPECT_EQ(tally_batch_item(batch, 1), nullptr);
  const auto& line =
      *static_cast<const tally_line*>(tally_batch_item(batch, 0));
  EXPECT_STREQ(line.path, "x");
  EXPECT_STREQ(line.text.data, "ab ab");
  EXPECT_EQ(line.number, 2);
  EXPECT_EQ(line.offset, 0);  // It was not asked for.
  ASSERT_EQ(line.match_count, 2);
  EXPECT_EQ(line.matches[1].begin, 3);
  tally_batch_free(batch);
}

TEST_F(CApi, CopiesMembersToASinkAndReadsThemFromASource) {
  std::string bytes;
  const tally_sink sink = {
      sizeof sink, "memory", &bytes,
      [](void* context, const void* data, size_t size) -> tally_error* {
        static_cast<std::string*>(context)->append(
            static_cast<const char*>(data), size);
        return nullptr;
      }};
  const tally_change change = {.struct_size = sizeof change, .sink = &sink};
  tally_writer* writer = nullptr;
  tally_batch* found = nullptr;
  uint64_t group = 0;
  ASSERT_EQ(CodeOfC(tally_writer_create(nullptr, &change, &writer)), TALLY_OK);
  ASSERT_EQ(CodeOfC(tally_find(Open(path_).get(), "y", &found)), TALLY_OK);
  ASSERT_EQ(CodeOfC(tally_writer_new_link_group(writer, &group)), TALLY_OK);
  EXPECT_NE(group, 0);
  const auto* member = static_cast<const tally_member*>(found->items);
  EXPECT_EQ(CodeOfC(tally_writer_put(writer, member, pattern_)), TALLY_OK);
  EXPECT_EQ(CodeOfC(tally_writer_commit(writer, nullptr)), TALLY_OK);
  tally_writer_free(writer);
  tally_batch_free(found);

  tally_source source = {sizeof source, "memory", &bytes,
                         [](void* context, uint64_t* size) -> tally_error* {
                           *size = static_cast<std::string*>(context)->size();
                           return nullptr;
                         },
                         [](void* context, uint64_t offset, void* out,
                            size_t size) -> tally_error* {
                           static_cast<std::string*>(context)->copy(
                               static_cast<char*>(out), size, offset);
                           return nullptr;
                         }};
  const tally_input input = {.struct_size = sizeof input, .source = &source};
  const tally_input* const inputs[] = {&input, nullptr};
  tally_archive* archive = nullptr;
  ASSERT_EQ(CodeOfC(tally_open_inputs(inputs, nullptr, &archive)), TALLY_OK);
  char text[8] = {};
  size_t got = 0;
  EXPECT_EQ(CodeOfC(tally_read(archive, "y", 0, text, 7, &got)), TALLY_OK);
  EXPECT_EQ(std::string(text, got), "ab");
  EXPECT_EQ(tally_archive_location(archive, 0), nullptr);
  tally_archive_free(archive);

  source.read = [](void*, uint64_t, void*, size_t) {
    return tally_error_new(TALLY_UNAVAILABLE, "no route");
  };
  tally_error* error = tally_open_inputs(inputs, nullptr, &archive);
  EXPECT_THAT(tally_error_message(error),
              testing::HasSubstr("memory: no route"));
  EXPECT_EQ(CodeOfC(error), TALLY_UNAVAILABLE);
}

TEST_F(CApi, AKeyringAsksOnceAndHearsOfPlainArchives) {
  struct Heard {
    std::string asked;
    int plain = 0;
  } heard;
  const tally_keyring_options options = {
      .struct_size = sizeof options,
      .context = &heard,
      .ask =
          [](void* context, const tally_key_request* request, tally_key** key) {
            static_cast<Heard*>(context)->asked +=
                request->is_new ? "new" : "old";
            const tally_passphrase_cost cost = {sizeof cost, 8 << 10, 1};
            return tally_key_from_passphrase(BytesForC("secret"), &cost, key);
          },
      .unencrypted =
          [](void* context, const tally_error*) {
            ++static_cast<Heard*>(context)->plain;
          }};
  tally_keyring* keyring = nullptr;
  ASSERT_EQ(CodeOfC(tally_keyring_new(&options, &keyring)), TALLY_OK);
  const std::string sealed = Make("sealed.tly", {{"x", "ab"}});
  tally_change change = {
      .struct_size = sizeof change,
      .flags = TALLY_CHANGE_ENCRYPT | TALLY_CHANGE_NO_ENCRYPT,
      .keyring = keyring};
  EXPECT_EQ(CodeOfC(tally_compact(sealed.c_str(), nullptr, &change, nullptr)),
            TALLY_INVALID_ARGUMENT);
  change.flags = TALLY_CHANGE_ENCRYPT;
  EXPECT_EQ(CodeOfC(tally_compact(sealed.c_str(), nullptr, &change, nullptr)),
            TALLY_OK);

  tally_archive* archive = nullptr;
  tally_error* const error = tally_open(sealed.c_str(), nullptr, &archive);
  EXPECT_STREQ(tally_error_detail(error, TALLY_DETAIL_KEY), "missing");
  EXPECT_STREQ(tally_error_detail(error, TALLY_DETAIL_OPTION), "");
  EXPECT_EQ(CodeOfC(error), TALLY_UNAUTHENTICATED);

  heard.plain = 0;
  const tally_open_options opening = {.struct_size = sizeof opening,
                                      .keyring = keyring};
  for (const std::string& path : {sealed, path_}) {
    EXPECT_EQ(CodeOfC(tally_open(path.c_str(), &opening, &archive)), TALLY_OK);
    tally_archive_free(archive);
  }
  tally_keyring_free(keyring);
  EXPECT_EQ(heard.asked, "new");
  EXPECT_EQ(heard.plain, 1);
}

TEST_F(CApi, AJobIsCancelledByItsTokenOrItsProgress) {
  const Opened archive = Open(path_);
  tally_batch* report = nullptr;
  tally_job job = {.struct_size = sizeof job,
                   .progress = [](void*, uint64_t, uint64_t) { return 1; }};
  EXPECT_EQ(CodeOfC(tally_verify(archive.get(), &job, &report)),
            TALLY_CANCELLED);

  tally_cancel* cancel = nullptr;
  ASSERT_EQ(CodeOfC(tally_cancel_new(&cancel)), TALLY_OK);
  job = {.struct_size = sizeof job, .cancel = cancel};
  tally_cancel_request(cancel);
  EXPECT_EQ(CodeOfC(tally_list(archive.get(), nullptr, &job, &report)),
            TALLY_CANCELLED);
  const tally_change change = {.struct_size = sizeof change, .job = &job};
  EXPECT_EQ(CodeOfC(tally_compact(path_.c_str(), nullptr, &change, nullptr)),
            TALLY_CANCELLED);
  tally_cancel_free(cancel);
}

}  // namespace
}  // namespace tally::test
