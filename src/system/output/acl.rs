//! Reading and setting a file's `Access`. Linux keeps an ACL in an extended attribute; elsewhere only the mode counts.

use super::access::{ALL, Access};
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

/// The attribute is this version, then entries of a 16-bit tag, 16-bit rights and a 32-bit id, all little-endian.
const VERSION: u32 = 2;
const OWNER: u16 = 0x01;
const USER: u16 = 0x02;
const OWNING_GROUP: u16 = 0x04;
const GROUP: u16 = 0x08;
const MASK: u16 = 0x10;
const OTHER: u16 = 0x20;
const NO_ID: u32 = u32::MAX;

pub fn of_file(file: &File) -> io::Result<Access> {
    Ok(parse(&file.metadata()?, attribute::of_file(file)))
}

pub fn at(path: &Path) -> io::Result<Access> {
    Ok(parse(&path.metadata()?, attribute::at(path)))
}

fn parse(metadata: &Metadata, attribute: io::Result<Vec<u8>>) -> Access {
    // An ACL that cannot be read may shut anyone out.
    let mode = if attribute.is_ok() { metadata.mode() } else { metadata.mode() & 0o700 };
    let mut access = Access::new(metadata.uid(), metadata.gid(), mode);
    // With an ACL, the group's bits of the mode are its mask.
    let mask = access.group_rights;
    let attribute = attribute.unwrap_or_default();
    for &[t0, t1, rights, _, id @ ..] in attribute.get(size_of_val(&VERSION)..).unwrap_or_default().as_chunks::<8>().0 {
        let (rights, id) = (u32::from(rights) & mask, u32::from_le_bytes(id));
        match u16::from_le_bytes([t0, t1]) {
            OWNING_GROUP => access.group_rights = rights,
            USER => _ = access.users.insert(id, rights),
            GROUP => _ = access.groups.insert(id, rights),
            _ => {}
        }
    }
    access
}

fn serialize(access: &Access) -> Vec<u8> {
    let mask = access.users.values().chain(access.groups.values()).fold(access.group_rights, |all, one| all | one);
    let mut entries = vec![(OWNER, access.owner_rights, NO_ID)];
    entries.extend(access.users.iter().map(|(&id, &rights)| (USER, rights, id)));
    entries.push((OWNING_GROUP, access.group_rights, NO_ID));
    entries.extend(access.groups.iter().map(|(&id, &rights)| (GROUP, rights, id)));
    // Linux skips an ACL whose mask is empty, and would let in as "other" whom its entries shut out.
    entries.push((MASK, if mask == 0 { access.other_rights } else { mask }, NO_ID));
    entries.push((OTHER, access.other_rights, NO_ID));

    let mut bytes = VERSION.to_le_bytes().to_vec();
    for (tag, rights, id) in entries {
        bytes.extend(tag.to_le_bytes());
        bytes.extend(((rights & ALL) as u16).to_le_bytes());
        bytes.extend(id.to_le_bytes());
    }
    bytes
}

/// Gives `file` the rights in `access`, or no more than those where it cannot have an ACL.
pub fn apply(file: &File, access: &Access) -> io::Result<()> {
    if access.needs_acl() && attribute::set(file, &serialize(access)).is_ok() {
        return Ok(());
    }
    let mut plain = Access::new(access.owner, access.group, access.mode());
    plain.narrow(access);
    // The entries that it has inherited from its folder would come into force with the mode.
    attribute::remove(file)?;
    file.set_permissions(Permissions::from_mode(plain.mode()))
}

#[cfg(target_os = "linux")]
mod attribute {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, getxattr};
    use rustix::io::Errno;
    use std::fs::File;
    use std::io;
    use std::path::Path;

    const NAME: &str = "system.posix_acl_access";
    /// Room for 500 entries, which is all that ext4 holds. A longer list counts as unreadable.
    const MAX_BYTES: usize = 4096;

    fn unless_absent<T: Default>(outcome: Result<T, Errno>) -> io::Result<T> {
        match outcome {
            Err(Errno::NODATA | Errno::NOTSUP) => Ok(T::default()),
            other => Ok(other?),
        }
    }

    /// Empty if there is none. `get` fills a buffer, and tells the length.
    fn read(get: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> io::Result<Vec<u8>> {
        let mut buffer = [0; MAX_BYTES];
        let length = unless_absent(get(&mut buffer))?;
        Ok(buffer[..length].to_vec())
    }

    pub fn of_file(file: &File) -> io::Result<Vec<u8>> {
        read(|buffer| fgetxattr(file, NAME, buffer))
    }

    pub fn at(path: &Path) -> io::Result<Vec<u8>> {
        read(|buffer| getxattr(path, NAME, buffer))
    }

    pub fn set(file: &File, bytes: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, NAME, bytes, XattrFlags::empty())?)
    }

    pub fn remove(file: &File) -> io::Result<()> {
        unless_absent(fremovexattr(file, NAME))
    }
}

#[cfg(not(target_os = "linux"))]
mod attribute {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn of_file(_: &File) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    pub fn at(_: &Path) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    pub fn set(_: &File, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn remove(_: &File) -> io::Result<()> {
        Ok(())
    }
}
