// A transfer while libcurl has it.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

#include "lib/remote/http/libcurl.h"
#include "lib/remote/http/traffic.h"
#include "lib/remote/http/transfer.h"

namespace tally::remote {

// The certificate authorities to trust. Empty strings leave libcurl's own.
struct Authorities {
  // From CURL_CA_BUNDLE, SSL_CERT_FILE and SSL_CERT_DIR, which the curl program
  // reads but its library does not.
  static Authorities FromEnvironment(const Libcurl& curl);

  std::string file;
  std::string directory;
};

// Serves one transfer after another. Nothing here throws, as other threads'
// transfers depend on the one that calls it.
class EasyHandle {
 public:
  EasyHandle(const Libcurl& curl, const Authorities& authorities,
             Traffic& traffic)
      : curl_(curl), authorities_(authorities), traffic_(traffic) {}
  EasyHandle(const EasyHandle&) = delete;
  EasyHandle& operator=(const EasyHandle&) = delete;

  // End must follow, whatever this returns.
  CURLcode Begin(Transfer& transfer, CURLM* multi) noexcept;
  // Gives the transfer its outcome.
  void End(CURLcode result, CURLM* multi) noexcept;

  CURL* get() const { return easy_; }
  Clock::time_point last_heard() const { return last_heard_; }

 private:
  static size_t OnHeader(char* data, size_t, size_t size, void* self) noexcept;
  static size_t OnBody(char* data, size_t, size_t size, void* self) noexcept;

  CURLcode Configure() noexcept;
  void NoteAnswer() noexcept;
  void NoteFailure(CURLcode result) noexcept;

  const Libcurl& curl_;
  const Authorities& authorities_;
  Traffic& traffic_;

  Transfer* transfer_ = nullptr;
  CURL* easy_ = nullptr;
  curl_slist* headers_ = nullptr;
  uint64_t round_ = 0;
  bool declined_ = false;
  Clock::time_point last_heard_;
  Clock::time_point last_header_;
  std::array<char, CURL_ERROR_SIZE> detail_ = {};
};

}  // namespace tally::remote
