#include "lib/remote/s3/credential_process.h"

#include <sys/wait.h>

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <memory>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "lib/support/base/shared_library.h"

namespace tally::remote {
namespace {

constexpr size_t kMostProcessOutputBytes = 1 << 20;

// The little of Jansson that reads one object. Nothing else parses JSON, so it
// is loaded here, and is not needed to build.
struct Jansson {
  struct Value;

  Value* (*parse)(const char* text, size_t size, size_t flags, void* error);
  Value* (*member)(const Value* object, const char* key);
  const char* (*text)(const Value*);
  double (*number)(const Value*);
  void (*destroy)(Value*);
};

absl::StatusOr<Jansson> LoadJansson() {
  SharedLibrary library("libjansson.so.4");
  Jansson table{};
  library.Resolve(table.parse, "json_loadb");
  library.Resolve(table.member, "json_object_get");
  library.Resolve(table.text, "json_string_value");
  library.Resolve(table.number, "json_number_value");
  library.Resolve(table.destroy, "json_delete");
  RETURN_IF_ERROR(library.Check("Jansson (the package libjansson4)"));
  return table;
}

absl::StatusOr<std::string> OutputOfProcess(const std::string& command) {
  std::string output(kMostProcessOutputBytes, '\0');
  // NOLINTNEXTLINE(cert-env33-c): the setting is a command line.
  FILE* const pipe = popen(command.c_str(), "re");
  if (pipe == nullptr) return SystemError("cannot be run", errno);
  output.resize(std::fread(output.data(), 1, output.size(), pipe));
  // -1 if this process ignores SIGCHLD. The output must then speak for itself.
  const int status = pclose(pipe);
  if (status == 0 || status == -1) return output;
  return absl::FailedPreconditionError(
      WIFEXITED(status) ? absl::StrCat("exited with ", WEXITSTATUS(status))
                        : absl::StrCat("died of signal ", WTERMSIG(status)));
}

absl::StatusOr<Credentials> CredentialsOfProcess(const std::string& command) {
  static const absl::StatusOr<Jansson> json = LoadJansson();
  RETURN_IF_ERROR(json.status());
  ASSIGN_OR_RETURN(const std::string output, OutputOfProcess(command));
  const size_t mark = output.starts_with("\xEF\xBB\xBF") ? 3 : 0;
  const std::unique_ptr<Jansson::Value, void (*)(Jansson::Value*)> object(
      json->parse(output.data() + mark, output.size() - mark, 0, nullptr),
      json->destroy);
  if (json->number(json->member(object.get(), "Version")) != 1) {
    return absl::FailedPreconditionError(
        R"(did not print a JSON object with "Version": 1)");
  }
  const auto field = [&](const char* key) {
    const char* const text = json->text(json->member(object.get(), key));
    return std::string(text != nullptr ? text : "");
  };
  Credentials credentials = {field("AccessKeyId"), field("SecretAccessKey"),
                             field("SessionToken")};
  RETURN_IF_ERROR(credentials.Check());
  const std::string expiry = field("Expiration");
  if (!expiry.empty() && !absl::ParseTime(absl::RFC3339_full, expiry,
                                          &credentials.expiry, nullptr)) {
    return absl::FailedPreconditionError("its Expiration is not a time");
  }
  if (credentials.expiry < absl::Now()) {
    return absl::FailedPreconditionError("its keys have expired already");
  }
  return credentials;
}

}  // namespace

absl::StatusOr<Credentials> RunCredentialProcess(const std::string& command) {
  absl::StatusOr<Credentials> credentials = CredentialsOfProcess(command);
  if (credentials.ok()) return credentials;
  return About("credential_process",
               absl::FailedPreconditionError(credentials.status().message()));
}

}  // namespace tally::remote
