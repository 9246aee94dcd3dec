//! Who may use a file, as its mode and its POSIX access control list (ACL) say.
//!
//! Nothing here knows who is in which group, so each comparison assumes the worst.

use std::collections::BTreeMap;

/// The bits `rwx`.
pub type Rights = u32;

pub const READ: Rights = 4;
pub const ALL: Rights = 7;
const EXECUTE: Rights = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Access {
    pub owner: u32,
    pub owner_rights: Rights,
    pub group: u32,
    pub group_rights: Rights,
    /// The further entries of an ACL by their ids, with its mask applied.
    pub users: BTreeMap<u32, Rights>,
    pub groups: BTreeMap<u32, Rights>,
    pub other_rights: Rights,
}

fn least(rights: impl Iterator<Item = Rights>) -> Rights {
    rights.fold(ALL, |least, rights| least & rights)
}

impl Access {
    pub fn new(owner: u32, group: u32, mode: u32) -> Self {
        let [owner_rights, group_rights, other_rights] = [6, 3, 0].map(|shift| mode >> shift & ALL);
        Self { owner, owner_rights, group, group_rights, users: BTreeMap::new(), groups: BTreeMap::new(), other_rights }
    }

    /// The mode, which says all unless it [`needs_acl`](Self::needs_acl).
    pub fn mode(&self) -> u32 {
        self.owner_rights << 6 | self.group_rights << 3 | self.other_rights
    }

    pub fn needs_acl(&self) -> bool {
        !(self.users.is_empty() && self.groups.is_empty())
    }

    /// The same with each entry's rights changed by `change`.
    fn map(mut self, change: impl Fn(Rights) -> Rights) -> Self {
        let named = self.users.values_mut().chain(self.groups.values_mut());
        named.chain([&mut self.group_rights, &mut self.other_rights]).for_each(|rights| *rights = change(*rights));
        self
    }

    /// A file's access as a limit on another's. Whoever can read a program can run a copy of it.
    pub fn as_file_limit(&self) -> Self {
        self.clone().map(|rights| if rights & READ != 0 { rights | EXECUTE } else { rights })
    }

    /// A folder's access as a limit: it hides its files from whoever cannot search it.
    pub fn as_folder_limit(&self) -> Self {
        self.clone().map(|rights| if rights & EXECUTE != 0 { ALL } else { 0 })
    }

    fn all_groups(&self) -> impl Iterator<Item = (u32, Rights)> {
        self.groups.iter().map(|(&id, &rights)| (id, rights)).chain([(self.group, self.group_rights)])
    }

    /// What anyone without an entry as a user is sure to have.
    fn least_of_strangers(&self) -> Rights {
        least(self.all_groups().map(|(_, rights)| rights)) & self.other_rights
    }

    /// What this user is sure to have. An owner can change the mode at will.
    pub fn least_of_user(&self, id: u32) -> Rights {
        if id == self.owner { ALL } else { self.users.get(&id).copied().unwrap_or(self.least_of_strangers()) }
    }

    /// What a member of this group is sure to have, without an entry as a user.
    fn least_of_group(&self, id: u32) -> Rights {
        let entries = self.all_groups().filter(|&(group, _)| group == id).map(|(_, rights)| rights);
        entries.reduce(|one, other| one | other).unwrap_or(self.least_of_strangers())
    }

    /// Whether nobody but its owner has any right.
    pub fn is_private(&self) -> bool {
        *self == self.clone().map(|_| 0)
    }

    /// Takes from everyone but the owner what `limit` might not give them.
    pub fn narrow(&mut self, limit: &Self) {
        // An entry can also shut someone out. If it has no twin here, that person may be in any group, or in none.
        let has_user = |id: u32| id == self.owner || self.users.contains_key(&id);
        let lone_users = least(limit.users.iter().filter(|(id, _)| !has_user(**id)).map(|(_, &rights)| rights));
        let has_group = |id: u32| self.all_groups().any(|(group, _)| group == id);
        let lone_groups = least(limit.all_groups().filter(|&(id, _)| !has_group(id)).map(|(_, rights)| rights));

        self.users.iter_mut().for_each(|(&id, rights)| *rights &= limit.least_of_user(id));
        self.groups.iter_mut().for_each(|(&id, rights)| *rights &= limit.least_of_group(id) & lone_users);
        self.group_rights &= limit.least_of_group(self.group) & lone_users;
        self.other_rights &= limit.other_rights & lone_users & lone_groups;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;

    /// The check that the kernel makes, for one right of someone who is not the owner.
    fn allows(access: &Access, user: u32, groups: &[u32], right: Rights) -> bool {
        let of_groups = access.all_groups().filter(|(id, _)| groups.contains(id)).map(|(_, rights)| rights);
        let rights = access.users.get(&user).copied().or(of_groups.reduce(|one, other| one | other));
        rights.unwrap_or(access.other_rights) & right != 0
    }

    fn any_access(random: &mut Rng) -> Access {
        let mut access = Access::new(0, random.u32(..3), random.u32(..0o1000));
        access.users = (0..random.u32(..3)).map(|_| (random.u32(1..4), random.u32(..8))).collect();
        access.groups = (0..random.u32(..3)).map(|_| (random.u32(..3), random.u32(..8))).collect();
        access
    }

    #[test]
    fn narrowing_lets_nobody_past_the_limit_and_takes_nothing_from_a_copy() {
        let mut random = Rng::with_seed(1);
        for _ in 0..5000 {
            let (mut access, limit) = (any_access(&mut random), any_access(&mut random));
            access.narrow(&limit);
            for (user, member_of, right) in (0..96).map(|n| (1 + n % 4, n / 4 % 8, 1 << (n / 32))) {
                let groups = Vec::from_iter((0..3).filter(|group| member_of >> group & 1 == 1));
                assert!(allows(&access, user, &groups, right) <= allows(&limit, user, &groups, right), "{limit:?}");
            }
            let mut copy = limit.clone();
            copy.narrow(&limit);
            assert_eq!(copy, limit);
        }
    }
}
