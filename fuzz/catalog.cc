// A forged catalog's body, and forged names.

#include "format/catalog.h"

#include <algorithm>

#include "format/names.h"
#include "fuzz/harness.h"
#include "lib/store/read/catalog_layer.h"
#include "lib/support/io/memory_records.h"

namespace tally::fuzz {
namespace {

Catalog CatalogOf(std::string body) {
  return Catalog(
      {std::make_shared<CatalogLayer>(MemoryRecords(std::move(body)))});
}

void ReadCatalog(std::string_view bytes) {
  format::DecodeNames(bytes).IgnoreError();
  const Catalog catalog = CatalogOf(ResealedBody(bytes));
  const uint32_t pieces[] = {0, 1, 3};
  catalog.Users(SegmentId{0}, pieces).IgnoreError();
  catalog.Irregular().IgnoreError();
  const auto members = catalog.All();
  if (!members.ok() || members->empty()) return;

  std::vector<const Member*> pointers;
  for (const Member& member : *members) {
    Require(pointers.empty() || pointers.back()->path < member.path,
            "members are out of order");
    Require(catalog.Find(member.path).value_or(std::nullopt) == member,
            "a listed member is not found");
    pointers.push_back(&member);
  }
  const auto again = CatalogOf(format::EncodeCatalog(pointers, 5)).All();
  RequireOk(again.status());
  Require(*again == *members, "members change when written again");
}

}  // namespace
}  // namespace tally::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  tally::fuzz::ReadCatalog(tally::fuzz::AsText(data, size));
  return 0;
}
