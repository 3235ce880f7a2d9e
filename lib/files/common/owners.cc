#include "lib/files/common/owners.h"

#include <grp.h>
#include <pwd.h>

#include <cerrno>
#include <vector>

namespace tally {
namespace {

struct Account {
  std::string name;
  std::optional<uint32_t> id;
};

Account AccountOf(const passwd& user) { return {user.pw_name, user.pw_uid}; }
Account AccountOf(const group& users) { return {users.gr_name, users.gr_gid}; }

// Calls getpwuid_r or one of its kin. The account is blank if there is none.
template <typename Key, typename Record>
Account LookUp(int (*find)(Key, Record*, char*, size_t, Record**), Key key) {
  std::vector<char> space(1024);
  Record record;
  Record* found = nullptr;
  while (find(key, &record, space.data(), space.size(), &found) == ERANGE) {
    space.resize(space.size() * 2);
  }
  return found == nullptr ? Account() : AccountOf(record);
}

}  // namespace

Shared<Owner> Owners::Named(uint32_t uid, uint32_t gid) {
  const std::lock_guard lock(mutex_);
  const auto [known, is_new] = named_.try_emplace({uid, gid});
  if (is_new) {
    known->second = Shared<Owner>(
        {uid, gid, LookUp(getpwuid_r, uid).name, LookUp(getgrgid_r, gid).name});
  }
  return known->second;
}

uint32_t Owners::LocalUid(const Owner& owner) {
  if (owner.user.empty()) return owner.uid;
  const std::lock_guard lock(mutex_);
  const auto [known, is_new] = uids_.try_emplace(owner.user);
  if (is_new) known->second = LookUp(getpwnam_r, owner.user.c_str()).id;
  return known->second.value_or(owner.uid);
}

uint32_t Owners::LocalGid(const Owner& owner) {
  if (owner.group.empty()) return owner.gid;
  const std::lock_guard lock(mutex_);
  const auto [known, is_new] = gids_.try_emplace(owner.group);
  if (is_new) known->second = LookUp(getgrnam_r, owner.group.c_str()).id;
  return known->second.value_or(owner.gid);
}

}  // namespace tally
